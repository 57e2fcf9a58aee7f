#pragma once

#include <sstream>

#include "fixture/tiny_genome.hpp"
#include "query/query_session.hpp"

namespace shrew::test {

using Line = std::vector<std::string>;

/// Runs `job(context)` on `queries` under `plan`, and splits what it prints into fields. `index` lies in
/// the genome's directory.
template <class Job>
std::vector<Line> query(const TinyGenome& genome, const Sequences& queries, MemoryPlan plan, Job job,
                        std::string_view index = "index") {
  Observer observer;
  plan.engine.threads = plan.threads();
  plan.engines = 1;
  job(QuerySession::Context{
      {genome.dir / index, genome.dir.write("queries.fa", fasta_text(queries)), genome.dir / "out"},
      {},
      observer,
      [&](const auto&...) { return plan; }});
  std::vector<Line> lines;
  std::istringstream text(read_file(genome.dir / "out"));
  for (std::string line; std::getline(text, line);) {
    std::istringstream fields(line);
    lines.emplace_back(std::istream_iterator<std::string>(fields), std::istream_iterator<std::string>());
  }
  return lines;
}

}  // namespace shrew::test
