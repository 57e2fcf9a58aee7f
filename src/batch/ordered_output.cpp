#include "batch/ordered_output.hpp"

#include <utility>

namespace shrew {

void OutputText::clear() {
  for (std::string* text : {&records, &reads, &gaps}) text->clear();
}

void OrderedOutput::write_and_clear(OutputText& text) {
  write_(text);
  text.clear();
}

void OrderedOutput::write_piece(uint64_t block, OutputText& text) {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] { return turn_ == block || abandoned_; });
  if (abandoned_) return text.clear();
  lock.unlock();
  write_and_clear(text);
}

void OrderedOutput::finish_block(uint64_t block, OutputText& text) {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] { return turn_ == block || parked_.size() < most_parked_ || abandoned_; });
  if (abandoned_) return text.clear();
  if (turn_ != block) {
    std::swap(parked_[block], text);
    if (spare_.empty()) return;
    text = std::move(spare_.back());
    return spare_.pop_back();
  }
  // The turn passes on only after the write, so the lock need not be held for it.
  while (true) {
    lock.unlock();
    write_and_clear(text);
    lock.lock();
    changed_.notify_all();
    auto next = parked_.extract(++turn_);
    if (next.empty()) return;
    spare_.push_back(std::exchange(text, std::move(next.mapped())));
  }
}

void OrderedOutput::abandon() {
  const std::scoped_lock lock(mutex_);
  abandoned_ = true;
  changed_.notify_all();
}

}  // namespace shrew
