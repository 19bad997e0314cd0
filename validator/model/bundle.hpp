#pragma once

#include "validator/base/files.hpp"
#include "validator/model/graph.hpp"
#include "validator/model/plugin.hpp"
#include "validator/model/turtle_reader.hpp"

#include <deque>
#include <memory>
#include <string>
#include <unordered_set>
#include <vector>

namespace lv2check {

/// The largest Turtle file that is read. Real ones stay under 2 MiB.
constexpr std::size_t turtle_size_limit = std::size_t{64} << 20U;

/// A file that the bundle needs, and what is really there.
struct FileLink {
  const Statement* statement = nullptr; ///< Null for the manifest, which nothing links to.
  std::string name;                     ///< Relative to the bundle.
  FileKind kind = FileKind::missing;
  std::string name_in_other_case{}; ///< Set if the file is missing, but one that differs only in case is there.
  bool is_too_large = false;
};

/// A bundle's data, loaded as a host loads it.
struct Bundle {
  std::string folder; ///< Absolute, with no trailing slash.
  std::deque<SourceFile> sources{};
  const SourceFile* manifest = nullptr;
  Graph graph{};
  std::vector<FileLink> links{};
  std::vector<TurtleError> turtle_errors{};
  std::vector<Plugin> plugins{};

  /// Subjects that a missing or malformed file was to describe. What they seem to lack proves nothing.
  std::unordered_set<Term> partly_read{};
  bool is_manifest_whole = false;

  bool is_whole(Term subject) const { return is_manifest_whole && !partly_read.contains(subject); }
  bool is_in_manifest(const Statement& statement) const { return statement.file == manifest; }
};

/// Reads the manifest and what it links to, and merges prototypes. Throws Failure if access to a file is denied.
std::unique_ptr<Bundle> load_bundle(const std::string& folder);

} // namespace lv2check
