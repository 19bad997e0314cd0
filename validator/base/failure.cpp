#include "validator/base/failure.hpp"

#include <system_error>

namespace lv2check {

std::string error_text(int error_number)
{
  return std::generic_category().message(error_number);
}

} // namespace lv2check
