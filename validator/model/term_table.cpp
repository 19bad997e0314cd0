#include "validator/model/term_table.hpp"

namespace lv2check {

Term TermTable::intern(const Key& key)
{
  const std::lock_guard lock{mutex_};
  if (const auto known = by_key_.find(key); known != by_key_.end()) {
    return known->second;
  }
  const TermData& data = terms_.emplace_back(
    TermData{key.kind, std::string{key.text}, key.datatype, key.language, numeric_value(key.text, key.datatype)});
  return by_key_.emplace(Key{data.kind, data.text, data.datatype, data.language}, Term{data}).first->second;
}

Term TermTable::uri(std::string_view text)
{
  return intern({TermKind::uri, text, {}, {}});
}

Term TermTable::literal(std::string_view text, Term datatype, std::string_view language)
{
  // The tag is kept as a literal of its own, so that the view of it lasts.
  const std::string_view tag = language.empty() ? language : intern({TermKind::literal, language, {}, {}}).text();
  return intern({TermKind::literal, text, datatype ? datatype.text() : std::string_view{}, tag});
}

std::deque<TermData>& TermTable::blank_nodes()
{
  const std::lock_guard lock{mutex_};
  return blank_nodes_.emplace_back();
}

} // namespace lv2check
