no_version_check: true
report_section_order:
  shrew_summary: {order: 10}
  shrew_stages: {order: 20}
  shrew_mapq: {order: 30}
  shrew_insert_size: {order: 40}
