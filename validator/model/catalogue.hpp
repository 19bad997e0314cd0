#pragma once

#include "validator/model/bundle.hpp"

#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace lv2check {

/// The plugins of all the bundles that are checked together, for what one bundle says about another's.
class Catalogue {
public:
  struct Entry {
    const Bundle* bundle = nullptr;
    const Plugin* plugin = nullptr;
    std::string bundle_path; ///< As the user wrote it.
  };

  void add(const Bundle& bundle, const std::string& bundle_path);

  /// Every plugin with a URI, in the order of the bundles.
  std::vector<Entry> all(std::string_view uri) const;

  /// The plugin that a bundle means by a URI: its own, or else the first. Null if there is none that is whole.
  const Plugin* find(std::string_view uri, const Bundle& asking) const;

  /// Each bundle once, in order, with no plugin set.
  const std::vector<Entry>& bundles() const { return bundles_; }

private:
  std::multimap<std::string_view, Entry> entries_;
  std::vector<Entry> bundles_;
};

} // namespace lv2check
