no_version_check: true
# MultiQC would cut endings such as _trimmed off the names, and so merge samples.
fn_clean_sample_names: false
report_section_order:
  shrew_summary: {order: 10}
  shrew_duplicates: {order: 20}
  shrew_methylation: {order: 25}
  shrew_insert_size: {order: 30}
  shrew_mapq: {order: 40}
  shrew_stages: {order: 50}
