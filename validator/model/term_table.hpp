#pragma once

#include "validator/model/term.hpp"

#include <deque>
#include <mutex>
#include <string_view>
#include <unordered_map>

namespace lv2check {

/// Owns the terms of a graph, each once. Several files can be read into it at the same time.
class TermTable {
public:
  Term uri(std::string_view text);
  Term literal(std::string_view text, Term datatype, std::string_view language);

  /// Room for the blank nodes of one document, which no other shares and so needs no lock.
  std::deque<TermData>& blank_nodes();

private:
  struct Key {
    TermKind kind;
    std::string_view text;
    std::string_view datatype;
    std::string_view language;

    bool operator==(const Key&) const = default;
  };

  struct KeyHash {
    std::size_t operator()(const Key& key) const { return std::hash<std::string_view>{}(key.text); }
  };

  Term intern(const Key& key);

  std::mutex mutex_;
  std::deque<TermData> terms_;
  std::unordered_map<Key, Term, KeyHash> by_key_;
  std::deque<std::deque<TermData>> blank_nodes_;
};

} // namespace lv2check
