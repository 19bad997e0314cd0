#include "validator/model/bundle.hpp"

#include "validator/base/containers.hpp"
#include "validator/base/failure.hpp"
#include "validator/model/uris.hpp"

#include <lv2/core/lv2.h>
#include <lv2/presets/presets.h>
#include <lv2/ui/ui.h>
#include <sys/stat.h>

#include <map>

namespace lv2check {
namespace {

bool is_over_size_limit(const std::string& path)
{
  struct stat status {};
  return stat(path.c_str(), &status) == 0 && static_cast<std::size_t>(status.st_size) > turtle_size_limit;
}

class Loader {
public:
  explicit Loader(Bundle& bundle) : bundle_{bundle}, graph_{bundle.graph} {}

  void load()
  {
    load_manifest();
    follow_links();
    if (!bundle_.is_manifest_whole && bundle_.manifest != nullptr) {
      parse_unlinked_files();
    }
    merge_prototypes();
    look_for_other_files();
    read_plugins();
  }

private:
  const FileLink& look_for(const std::string& path, const Statement* statement)
  {
    FileLink link{statement, relative_path(path, bundle_.folder), file_kind(path)};
    if (link.kind == FileKind::unreachable) {
      throw Failure{"cannot read {}: {}", path, error_text(EACCES)};
    }
    if (const auto other = link.kind == FileKind::missing ? find_in_other_case(path) : std::nullopt) {
      link.name_in_other_case = relative_path(*other, bundle_.folder);
    }
    link.is_too_large = path.ends_with(".ttl") && is_over_size_limit(path);
    return bundle_.links.emplace_back(std::move(link));
  }

  TurtleDocument parse(const std::string& path)
  {
    const SourceFile& source = bundle_.sources.emplace_back(
      relative_path(path, bundle_.folder), without_byte_order_mark(read_file(path, turtle_size_limit)));
    TurtleDocument document = read_turtle(source, file_uri(path), bundle_.sources.size(), graph_);
    if (document.error) {
      bundle_.turtle_errors.push_back(*document.error);
    }
    is_whole_by_path_[real_path(path)] = !document.error;
    return document;
  }

  void add(const TurtleDocument& document)
  {
    for (const Statement& statement : document.statements) {
      graph_.add(statement);
    }
  }

  void load_manifest()
  {
    const std::string path = bundle_.folder + "/manifest.ttl";
    if (const FileLink& link = look_for(path, nullptr); link.kind == FileKind::regular && !link.is_too_large) {
      // Even a broken manifest names the plugins and files that come before its error.
      const TurtleDocument document = parse(path);
      add(document);
      bundle_.manifest = &bundle_.sources.back();
      bundle_.is_manifest_whole = !document.error;
    }
  }

  /// Returns whether the whole file is in the graph.
  bool load_linked_file(const std::string& path, const Statement& statement)
  {
    if (const FileLink& link = look_for(path, &statement); link.kind != FileKind::regular || link.is_too_large) {
      return false;
    }
    if (const auto known = is_whole_by_path_.find(real_path(path)); known != is_whole_by_path_.end()) {
      return known->second;
    }
    const TurtleDocument document = parse(path);
    if (!document.error) {
      add(document);
    }
    return !document.error;
  }

  void follow_links()
  {
    // The list grows while it is walked, as each file can link to more.
    std::size_t next = 0;
    while (next < graph_.with_predicate(uri::rdfs_see_also).size()) {
      const Statement& statement = *graph_.with_predicate(uri::rdfs_see_also)[next++];
      const std::string path = statement.object.is_uri() ? path_in_uri(statement.object.text()) : "";
      // Hosts leave links to anything else alone, such as a header or a manual.
      if (path.ends_with(".ttl") && !load_linked_file(path, statement)) {
        bundle_.partly_read.insert(statement.subject);
      }
    }
  }

  /// The links after a manifest's error are lost, but the syntax of the files beside it can still be checked.
  void parse_unlinked_files()
  {
    for (const std::string& name : list_folder(bundle_.folder)) {
      const std::string path = bundle_.folder + "/" + name;
      if (name.ends_with(".ttl") && !name.starts_with('.') && file_kind(path) == FileKind::regular &&
          !is_over_size_limit(path) && !is_whole_by_path_.contains(real_path(path))) {
        parse(path);
      }
    }
  }

  void merge_prototypes()
  {
    const Statements links = graph_.with_predicate(LV2_CORE__prototype);
    for (const Statement* link : links) {
      std::vector<Term> lineage{link->subject, link->object};
      for (std::size_t next = 1; next < lineage.size(); ++next) {
        inherit(link->subject, lineage[next], lineage);
      }
    }
  }

  void inherit(Term heir, Term prototype, std::vector<Term>& lineage)
  {
    const Statements inherited = graph_.about(prototype);
    if (inherited.empty() || bundle_.partly_read.contains(prototype)) {
      bundle_.partly_read.insert(heir);
    }
    for (const Statement* statement : inherited) {
      if (statement->predicate.is(LV2_CORE__prototype) && !contains(lineage, statement->object)) {
        lineage.push_back(statement->object);
      }
      Statement copy = *statement;
      copy.subject = heir;
      graph_.add(copy);
    }
  }

  void look_for_other_files()
  {
    for (const std::string_view property : {LV2_CORE__binary, LV2_UI__binary}) {
      for (const Statement* statement : graph_.with_predicate(property)) {
        if (const std::string path = path_in_uri(statement->object.text());
            statement->object.is_uri() && !path.empty()) {
          look_for(path, statement);
        }
      }
    }
  }

  void read_plugins()
  {
    std::unordered_set<Term> prototypes;
    for (const Statement* link : graph_.with_predicate(LV2_CORE__prototype)) {
      prototypes.insert(link->object);
    }
    std::unordered_set<Term> seen;
    const auto consider = [&](const Statement& statement, bool is_declared) {
      const Resource subject{graph_, statement.subject, statement.subject_place()};
      if (!seen.contains(subject.term()) &&
          (is_declared || (!prototypes.contains(subject.term()) && looks_like_plugin(subject)))) {
        seen.insert(subject.term());
        bundle_.plugins.push_back(read_plugin(subject));
      }
    };
    for (const Statement* type : graph_.with_predicate(uri::rdf_type)) {
      if (type->object.is(LV2_CORE__Plugin)) {
        consider(*type, bundle_.is_in_manifest(*type));
      }
    }
    for (const Statement* binary : graph_.with_predicate(LV2_CORE__binary)) {
      consider(*binary, false);
    }
  }

  /// A plugin that the manifest fails to declare is still checked, so that the author hears why hosts miss it.
  bool looks_like_plugin(const Resource& subject) const
  {
    const bool is_in_manifest = bundle_.is_in_manifest(*subject.statements().front());
    const bool has_ports = subject.has(LV2_CORE__port) && !subject.is_a(LV2_PRESETS__Preset);
    return (is_in_manifest || subject.has(LV2_CORE__binary)) && (subject.is_a(LV2_CORE__Plugin) || has_ports) &&
           !subject.is_a(LV2_CORE__PluginBase);
  }

  Bundle& bundle_;
  Graph& graph_;
  std::map<std::string, bool> is_whole_by_path_;
};

} // namespace

std::unique_ptr<Bundle> load_bundle(const std::string& folder)
{
  auto bundle = std::make_unique<Bundle>();
  bundle->folder = absolute_path(folder);
  Loader{*bundle}.load();
  return bundle;
}

} // namespace lv2check
