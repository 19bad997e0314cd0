#include "validator/model/vocabularies.hpp"

#include "validator/base/failure.hpp"
#include "validator/base/files.hpp"
#include "validator/model/turtle_reader.hpp"
#include "validator/model/uris.hpp"

#include <deque>

namespace lv2check {
namespace {

/// Files read into one graph, since a definition may be spread over several.
class Shelf {
public:
  void add(const std::string& name, const std::string& base_uri, std::string text)
  {
    const SourceFile& source = sources_.emplace_back(name, without_byte_order_mark(std::move(text)));
    TurtleDocument document = read_turtle(source, base_uri, graph_);
    if (document.error) {
      throw Failure{"cannot use the vocabulary {}", describe(*document.error)};
    }
    graph_.add(std::move(document.statements));
  }

  bool add_folder(const std::string& folder, int levels)
  {
    bool has_any = false;
    for (const std::string& name : list_folder(folder)) {
      const std::string path = fmt::format("{}/{}", folder, name);
      if (name.ends_with(".ttl")) {
        add_file(path);
        has_any = true;
      } else if (levels > 0 && file_kind(path) == FileKind::directory) {
        has_any = add_folder(path, levels - 1) || has_any;
      }
    }
    return has_any;
  }

  void add_file(const std::string& path)
  {
    add(path, file_uri(absolute_path(path)), read_file(path, turtle_size_limit));
  }

  Ontology over(const Ontology* base) const
  {
    Ontology ontology{base};
    ontology.learn(graph_);
    ontology.claim_namespaces();
    return ontology;
  }

private:
  std::deque<SourceFile> sources_;
  Graph graph_;
};

} // namespace

const Ontology& builtin_ontology()
{
  static const Ontology ontology = [] {
    Shelf shelf;
    for (const EmbeddedFile& file : embedded_vocabularies()) {
      shelf.add(std::string{file.name}, fmt::format("file:///{}", file.name), std::string{file.text});
    }
    return shelf.over(nullptr);
  }();
  return ontology;
}

Ontology load_vocabularies(const std::vector<std::string>& paths)
{
  Shelf shelf;
  for (const std::string& path : paths) {
    if (file_kind(path) != FileKind::directory) {
      shelf.add_file(path);
    } else if (!shelf.add_folder(path, 1)) {
      throw Failure{"cannot use the vocabulary {}: there is no .ttl file in it", path};
    }
  }
  return shelf.over(&builtin_ontology());
}

} // namespace lv2check
