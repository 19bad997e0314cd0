#pragma once

#include "validator/findings/report.hpp"

#include <string>
#include <vector>

namespace lv2check {

struct SiteFile {
  std::string path; ///< Relative, and made of our own letters only.
  std::string contents;
};

/// The overview comes last, so that it never links to a page that is not there yet.
std::vector<SiteFile> site_files(const Report& report, const std::string& title);

/// The same pages in one file.
std::string single_page(const Report& report);

} // namespace lv2check
