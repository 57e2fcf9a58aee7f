// Counts and maps the sequences on its command line, in 256M.
//
//   map_reads INDEX SEQUENCE...

#include <iostream>
#include <shrew/shrew.hpp>

int main(int argc, char** argv) try {
  if (argc < 3) throw std::runtime_error("usage: map_reads INDEX SEQUENCE...");
  const shrew::Genome genome(argv[1], {.memory = 256 << 20});

  std::vector<shrew::Read> reads;
  for (const char* letters : std::span(argv, argc).subspan(2)) {
    reads.push_back({"read", letters});
    std::cout << "sequence " << reads.size() << " has " << genome.count(letters) << " exact occurrences\n";
    for (const shrew::Location& location : genome.locate(letters, 3))
      std::cout << "  " << genome.contig(location.contig).name << ':' << location.start + 1 << '\n';
  }

  for (const shrew::Record& record : genome.map(reads)) {
    if (!record.mapped()) continue;
    std::cout << "sequence " << record.read + 1 << " maps to " << genome.contig(record.contig).name << ':'
              << record.position + 1 << " as " << record.cigar << " with " << record.tag("NM").value_or("?")
              << " edits, where the reference starts with "
              << genome.extract(record.contig, record.position, record.position + 10) << '\n';
  }
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
