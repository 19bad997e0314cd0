#pragma once

#include "validator/findings/report.hpp"

#include <cstdint>
#include <string>
#include <vector>

namespace lv2check {

// What several formats say alike.

/// "passed", "failed" or "could not finish".
std::string_view verdict_word(const Report& report);

/// "1 error, 0 warnings in 2 plugins", and what was left out of that count.
std::string tally(const Report& report, bool counts_notes);

/// "intermittent: 3 of 90 plays".
std::string intermittence_text(const Finding& finding);

/// The message, after the plugin or bundle that it is about.
std::string headline(const PlacedFinding& placed);

/// "error[realtime/lock]".
std::string finding_label(const Finding& finding);

/// The function, without the arguments of its templates, and where it is.
std::string frame_text(const Frame& frame);

struct StackLine {
  std::string text;
  const Frame* frame = nullptr; ///< Null for a line that counts the frames which are left out.
};

/// A stack as its author needs it: their own frames, and what the innermost of them calls. If they have none, all but
/// the standard library's.
std::vector<StackLine> telling_lines(const Stack& stack);

std::string_view host_name(const Report& report, std::string_view id);

/// "refused: the host lacks ...", with the findings that the host would run into.
std::string prediction_text(const PluginReport& plugin, const Prediction& prediction);

struct FilePosition {
  std::string path; ///< Relative to the working folder, if it is inside.
  std::uint32_t line = 1;
  std::uint32_t column = 0; ///< 0 if it is not known.
};

FilePosition position_of(const BundleReport& bundle, const Location& location, const std::string& working_folder);

/// Where a code review should show a finding: in the plugin's own source if possible, or else in its data.
FilePosition best_position(const PlacedFinding& placed, const std::string& working_folder);

/// For the text and attributes of XML and HTML. `inert` has to come first for anything that is not ours.
std::string escape_markup(std::string_view text);

/// Escapes all but letters, digits and "/-._~".
std::string percent_encoded(std::string_view text);

/// The share of the code, and the largest functions outside it.
std::string coverage_text(const CodeCoverage& coverage);

/// "glibc 2.34 and libfftw3f.so.3"
std::string needs_text(const Needs& needs);
/// Its version, package and checksum, as far as they are known.
std::string provenance_text(const Provenance& provenance);
/// "2 worse, 1 better and 3 added", or "nothing has changed".
std::string developments_text(const std::vector<Development>& developments);
std::string cost_text(const Cost& cost);
std::string comparison_text(const SoundSummary& sound);

/// A member's name and where it is declared, or else its offset and where its block was allocated.
std::string carrier_text(const Carrier& carrier);

/// How long a UI took to open, and what was done with it.
std::string use_text(const UiUse& ui, std::size_t most_names);

} // namespace lv2check
