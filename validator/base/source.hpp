#pragma once

#include <cstdint>
#include <mutex>
#include <string>
#include <string_view>
#include <vector>

namespace lv2check {

/// A run of bytes in a source file.
struct Span {
  std::uint32_t offset = 0;
  std::uint32_t length = 0;
};

/// The text of a file, which can turn byte offsets into lines and columns.
class SourceFile {
public:
  /// `name` is what reports call the file.
  SourceFile(std::string name, std::string text) : name_{std::move(name)}, text_{std::move(text)} {}

  const std::string& name() const { return name_; }
  std::string_view text() const { return text_; }

  /// Lines and columns count from 1, and columns count characters.
  std::uint32_t line_at(std::uint32_t offset) const;
  std::uint32_t column_at(std::uint32_t offset) const;

  /// The line around an offset, without its line ending.
  Span line_around(std::uint32_t offset) const;

private:
  void build_index() const;
  std::uint32_t characters_before(std::uint32_t offset) const;

  std::string name_;
  std::string text_;

  // Built on first use, since most files never get a finding.
  mutable std::once_flag indexing_;
  mutable std::vector<std::uint32_t> line_starts_;
  mutable std::vector<std::uint32_t> characters_before_block_; ///< Keeps columns cheap in a file of one huge line.
};

/// Where something is written. Cheap to copy, and valid as long as its file is.
struct Place {
  const SourceFile* file = nullptr;
  Span span;

  std::uint32_t line() const { return file->line_at(span.offset); }
  std::string_view text() const { return file->text().substr(span.offset, span.length); }
};

} // namespace lv2check
