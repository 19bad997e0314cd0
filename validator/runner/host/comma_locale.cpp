#include "validator/runner/host/comma_locale.hpp"

#include "validator/base/raw_bytes.hpp"
#include "validator/runner/monitors/process_state.hpp"
#include "validator/runner/monitors/recorder.hpp"

#include <array>
#include <clocale>
#include <cstdlib>

namespace lv2check::runner {
namespace {

constexpr const char* locale_name = "de_DE.UTF-8";

/// In glibc's compiled form: a magic number, the number of items, the offset of each, and the items.
std::string numeric_category()
{
  constexpr std::uint32_t magic = 0x20031115U ^ LC_NUMERIC;
  // The decimal point, the separator of thousands and its grouping, the first two as wide characters, and the encoding.
  const std::array<std::string, 6> items{",", ".", "\3\3", raw_bytes(U','), raw_bytes(U'.'), "UTF-8"};
  constexpr std::uint32_t item_size = 8;

  std::string head = raw_bytes(magic) + raw_bytes(std::uint32_t{items.size()});
  std::string body;
  for (const std::string& item : items) {
    head += raw_bytes(static_cast<std::uint32_t>((2 + items.size()) * sizeof magic + body.size()));
    body.append(item).append(item_size - item.size(), '\0');
  }
  return head + body;
}

} // namespace

CommaLocale::CommaLocale(StateFiles& files) : earlier_{std::setlocale(LC_NUMERIC, nullptr)}
{
  const std::string folder = files.new_folder();
  write_new_file(folder + "/" + locale_name + "/LC_NUMERIC", numeric_category());
  // It stays set, for a plugin that turns to another locale and back.
  setenv("LOCPATH", folder.c_str(), 1);
  if (std::setlocale(LC_NUMERIC, locale_name) == nullptr) {
    record(seen::NoDecimalCommaLocale{});
  }
  accept_locale();
}

CommaLocale::~CommaLocale()
{
  unsetenv("LOCPATH");
  std::setlocale(LC_NUMERIC, earlier_.c_str());
  accept_locale();
}

} // namespace lv2check::runner
