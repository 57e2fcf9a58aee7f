#pragma once

#include <algorithm>
#include <vector>

#include "search/pruning_search.hpp"

namespace shrew {

/// What the branches of a group of pruning searches share, for each read.
class SearchPlans {
 public:
  using Id = uint32_t;

  SearchPlans(const PruningOptions& options, uint64_t bytes, size_t most_plans)
      : branch_levels_(options.max_partials > 0 ? options.most_edits + 1 : 0),
        absent_levels_(options.prunings.lower_bound ? options.most_edits + 1 : 0),
        capacity_(std::clamp<uint64_t>(bytes / (sizeof(Plan) + branch_levels_ * sizeof(uint32_t) +
                                                2 * absent_levels_ * sizeof(uint16_t)),
                                       1, most_plans)) {}

  [[nodiscard]] size_t size() const { return plans_.size(); }
  [[nodiscard]] bool full() const { return size() == capacity_; }

  /// Makes room for the next group, of up to `requests`.
  void reset(uint64_t requests) {
    const size_t count = std::min<uint64_t>(requests, capacity_);
    plans_.clear();
    plans_.reserve(count);
    branches_.assign(count * branch_levels_, 0);
    absent_.assign(count * 2 * absent_levels_, 0);
  }
  void add(const SearchRequest& request, uint32_t length) {
    plans_.push_back({&SearchScheme::for_read(request.scheme, request.edits, length),
                      request,
                      static_cast<uint16_t>(length),
                      static_cast<uint8_t>(request.edits + 1),
                      {}});
  }

  [[nodiscard]] const SearchRequest& request(Id plan) const { return plans_[plan].request; }
  [[nodiscard]] uint32_t length(Id plan) const { return plans_[plan].length; }
  [[nodiscard]] const SearchScheme& scheme(Id plan) const { return *plans_[plan].scheme; }
  [[nodiscard]] uint32_t segment_begin(Id plan, uint32_t segment) const {
    return scheme(plan).segment_begin(length(plan), segment);
  }
  [[nodiscard]] bool is_searched(Id plan, Strand strand) const {
    return request(plan).followed[strand] != low_bits(scheme(plan).segments());
  }

  /// The fewest edits whose branches have been given up. More than the request allows if none have.
  [[nodiscard]] uint32_t overflow(Id plan) { return __atomic_load_n(&plans_[plan].overflow, kRelaxed); }
  /// Counts a new branch with `edits`, and says whether it may run.
  [[nodiscard]] bool admit_branch(Id plan, uint32_t edits, uint32_t limit) {
    if (limit == 0 || __atomic_fetch_add(&branches_[plan * branch_levels_ + edits], 1, kRelaxed) < limit)
      return true;
    for (uint8_t seen = overflow(plan);
         edits < seen &&
         !__atomic_compare_exchange_n(&plans_[plan].overflow, &seen, edits, true, kRelaxed, kRelaxed);) {
    }
    return false;
  }

  /// Notes that the bases from `begin` up to the previous such note, or the read's end, occur nowhere.
  /// Returns false once there are too many such substrings for any alignment.
  bool add_absent_substring(Id plan, Strand strand, uint32_t begin) {
    uint8_t& count = plans_[plan].absent_substrings[strand];
    absent_[(plan * 2 + strand) * absent_levels_ + count] = begin;
    return ++count <= request(plan).edits;
  }
  /// The fewest edits in the read's bases from `begin` to `end`: one for each absent substring that lies
  /// within.
  [[nodiscard]] uint32_t absent_within(Id plan, Strand strand, uint32_t begin, uint32_t end) const {
    uint32_t count = 0;
    uint32_t substring_end = length(plan);
    for (uint32_t substring = 0; substring < plans_[plan].absent_substrings[strand]; ++substring) {
      const uint32_t substring_begin = absent_[(plan * 2 + strand) * absent_levels_ + substring];
      count += substring_begin >= begin && substring_end <= end ? 1 : 0;
      substring_end = substring_begin;
    }
    return count;
  }

 private:
  // The compilers' own atomics are used, as libc++ has std::atomic_ref only from version 19.
  static constexpr int kRelaxed = __ATOMIC_RELAXED;

  struct Plan {
    const SearchScheme* scheme;
    SearchRequest request;
    uint16_t length;
    uint8_t overflow;
    std::array<uint8_t, 2> absent_substrings;
  };

  const size_t branch_levels_;
  const size_t absent_levels_;
  const size_t capacity_;
  std::vector<Plan> plans_;
  std::vector<uint32_t> branches_;
  std::vector<uint16_t> absent_;
};

}  // namespace shrew
