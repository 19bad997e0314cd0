#include "validator/model/turtle_reader.hpp"

#include "validator/base/c_handle.hpp"
#include "validator/base/containers.hpp"
#include "validator/base/text.hpp"
#include "validator/model/serd_text.hpp"
#include "validator/model/term_table.hpp"
#include "validator/model/turtle_errors.hpp"
#include "validator/model/turtle_outline.hpp"

#include <fmt/core.h>
#include <serd/serd.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdio>

namespace lv2check {
namespace {

std::string_view text_of(const SerdNode& node)
{
  return {as_chars(node.buf), node.n_bytes};
}

/// The terms that one document has used so far, by how they are written, which spares the shared table's lock.
using Memo = TextMap<Term>;

struct Names {
  Memo prefixed;
  Memo bracketed;
};

/// Feeds serd one byte at a time, so that its position is known whenever it reports a statement or an error.
class Reader {
public:
  Reader(const SourceFile& source, const std::string& base_uri, TurtleOutline outline, Graph& graph)
    : source_{source}, text_{source.text()}, outline_{std::move(outline)}, terms_{graph.terms()},
      blank_nodes_{terms_.blank_nodes()}
  {
    const SerdNode base = serd_node_from_string(SERD_URI, as_bytes(base_uri));
    environment_.reset(serd_env_new(&base));
    document_.statements.reserve(outline_.statements.size());
  }

  TurtleDocument read() &&
  {
    const CHandle<SerdReader, serd_reader_free> reader{
      serd_reader_new(SERD_TURTLE, this, nullptr, on_base, on_prefix, on_statement, nullptr)};
    serd_reader_set_strict(reader.get(), true);
    serd_reader_set_error_sink(reader.get(), on_error, this);

    const SerdStatus status = serd_reader_read_source(
      reader.get(), read_byte, [](void*) { return 0; }, this, as_bytes(source_.name()), 1);
    if (status > SERD_FAILURE) {
      fail(as_chars(serd_strerror(status)));
    } else if (!reached_end_) {
      fail("unexpected character");
    }
    return std::move(document_);
  }

private:
  static Reader& self(void* handle) { return *static_cast<Reader*>(handle); }

  static std::size_t read_byte(void* buffer, std::size_t /*size*/, std::size_t /*count*/, void* handle)
  {
    Reader& reader = self(handle);
    if (reader.bytes_read_ == reader.text_.size() || reader.document_.error) {
      reader.reached_end_ = true;
      return 0;
    }
    *static_cast<char*>(buffer) = reader.text_[reader.bytes_read_++];
    return 1;
  }

  static SerdStatus on_base(void* handle, const SerdNode* uri)
  {
    self(handle).named_ = {};
    return serd_env_set_base_uri(self(handle).environment_.get(), uri);
  }

  static SerdStatus on_prefix(void* handle, const SerdNode* name, const SerdNode* uri)
  {
    self(handle).named_ = {};
    return serd_env_set_prefix(self(handle).environment_.get(), name, uri);
  }

  static SerdStatus on_statement(void* handle, SerdStatementFlags /*flags*/, const SerdNode* /*graph*/,
                                 const SerdNode* subject, const SerdNode* predicate, const SerdNode* object,
                                 const SerdNode* datatype, const SerdNode* language)
  {
    Reader& reader = self(handle);
    const StatementSpans spans = reader.current_spans();
    const Statement statement{reader.intern(*subject, spans.subject), reader.intern(*predicate, spans.predicate),
                              reader.intern_object(*object, datatype, language, spans.object), &reader.source_, spans};
    if (reader.document_.error) {
      return SERD_ERR_BAD_SYNTAX;
    }
    reader.document_.statements.push_back(statement);
    return SERD_SUCCESS;
  }

  static SerdStatus on_error(void* handle, const SerdError* error)
  {
    std::array<char, 256> message{};
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wformat-nonliteral" // The format is one of serd's own.
    const int length = std::vsnprintf(message.data(), message.size(), error->fmt, *error->args);
#pragma GCC diagnostic pop
    self(handle).fail(length > 0 ? trimmed(message.data()) : "invalid syntax");
    return SERD_SUCCESS;
  }

  /// The offset of the byte that serd has looked at but not yet taken.
  std::size_t position() const
  {
    return reached_end_ ? text_.size() : bytes_read_ - 1;
  }

  StatementSpans current_spans()
  {
    const std::vector<StatementSpans>& spans = outline_.statements;
    while (current_ + 1 < spans.size() && spans[current_ + 1].object.offset < position()) {
      ++current_;
    }
    return spans.empty() ? StatementSpans{} : spans[current_];
  }

  void fail(std::string_view complaint)
  {
    if (!document_.error) {
      document_.error = explain_syntax_error(source_, position(), complaint);
    }
  }

  template<class Make>
  static Term remember(Memo& memo, std::string_view key, Make make)
  {
    const auto known = memo.find(key);
    return known != memo.end() ? known->second : memo.emplace(key, make()).first->second;
  }

  Term expand(const SerdNode& node, Span span)
  {
    SerdNode expanded = serd_env_expand_node(environment_.get(), &node);
    if (expanded.buf == nullptr) {
      if (!document_.error) {
        document_.error = explain_undefined_prefix({&source_, span}, text_of(node));
      }
      return {};
    }
    const Term term = terms_.uri(text_of(expanded));
    serd_node_free(&expanded);
    return term;
  }

  /// serd labels the nodes of brackets b1, b2 and so on, and keeps written labels out of that range.
  Term blank_node(std::string_view label)
  {
    const auto make = [&] { return Term{blank_nodes_.emplace_back(TermData{TermKind::blank})}; };
    std::size_t number = 0;
    const char* const end = label.data() + label.size();
    if (!label.starts_with('b') || std::from_chars(label.data() + 1, end, number).ptr != end || number == 0 ||
        number > text_.size()) {
      return remember(labelled_blanks_, label, make);
    }
    numbered_blanks_.resize(std::max(numbered_blanks_.size(), number + 1));
    Term& node = numbered_blanks_[number];
    return node = node ? node : make();
  }

  Term intern(const SerdNode& node, Span span)
  {
    const std::string_view text = text_of(node);
    if (node.type == SERD_BLANK) {
      return blank_node(text);
    }
    // <a:b> and a:b are different things.
    return remember(node.type == SERD_CURIE ? named_.prefixed : named_.bracketed, text,
                    [&] { return expand(node, span); });
  }

  Term intern_object(const SerdNode& node, const SerdNode* datatype, const SerdNode* language, Span span)
  {
    if (node.type != SERD_LITERAL) {
      return intern(node, span);
    }
    const Term type = datatype != nullptr && datatype->buf != nullptr ? intern(*datatype, span) : Term{};
    const std::string_view tag = language != nullptr && language->buf != nullptr ? text_of(*language) : "";
    // Most literals repeat a recent one, such as 0 or 1, and the rest are not worth remembering.
    Term& recent = recent_literals_[TextHash{}(text_of(node)) % recent_literals_.size()];
    if (!recent || recent.text() != text_of(node) || recent.datatype() != type.text() || recent.language() != tag) {
      recent = terms_.literal(text_of(node), type, tag);
    }
    return recent;
  }

  const SourceFile& source_;
  std::string_view text_;
  TurtleOutline outline_;
  TermTable& terms_;
  std::deque<TermData>& blank_nodes_;
  CHandle<SerdEnv, serd_env_free> environment_;
  TurtleDocument document_;
  Names named_;
  Memo labelled_blanks_;
  std::vector<Term> numbered_blanks_;
  std::array<Term, 1024> recent_literals_{};

  std::size_t bytes_read_ = 0;
  std::size_t current_ = 0;
  bool reached_end_ = false;
};

} // namespace

std::string describe(const TurtleError& error)
{
  const Place place = error.place;
  return fmt::format("{}:{}:{}: {}", place.file->name(), place.line(), place.file->column_at(place.span.offset),
                     error.description);
}

std::string without_byte_order_mark(std::string text)
{
  constexpr std::string_view mark = "\xEF\xBB\xBF";
  if (text.starts_with(mark)) {
    text.erase(0, mark.size());
  }
  return text;
}

TurtleDocument read_turtle(const SourceFile& source, const std::string& base_uri, Graph& graph)
{
  if (auto error = find_encoding_error(source)) {
    return {{}, std::move(error)};
  }
  TurtleOutline outline = outline_turtle(source.text());
  if (outline.too_deep) {
    return {{},
            TurtleError{TurtleError::Kind::too_deep,
                        {&source, *outline.too_deep},
                        fmt::format("brackets are nested deeper than the limit of {}", nesting_limit)}};
  }
  TurtleDocument document = Reader{source, base_uri, std::move(outline), graph}.read();
  if (!document.error) {
    document.error = find_surrogate_escape(source);
  }
  return document;
}

} // namespace lv2check
