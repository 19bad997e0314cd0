#include "validator/runner/host.hpp"

#include "validator/runner/recorder.hpp"

#include <lv2/atom/atom.h>
#include <lv2/buf-size/buf-size.h>
#include <lv2/parameters/parameters.h>
#include <sys/stat.h>

#include <cstdio>
#include <cstdlib>
#include <cstring>

namespace lv2check::runner {
namespace {

[[gnu::format(printf, 3, 0)]] int log_list(void* /*handle*/, LV2_URID /*type*/, const char* format, va_list arguments)
{
  const HostWork host_work;
  return std::vfprintf(stderr, format, arguments);
}

[[gnu::format(printf, 3, 4)]] int log_arguments(void* handle, LV2_URID type, const char* format, ...)
{
  va_list arguments;
  va_start(arguments, format);
  const int length = log_list(handle, type, format, arguments);
  va_end(arguments);
  return length;
}

// Paths come from malloc, since older plugins release them with free().
char* copy_path(void* /*handle*/, const char* path)
{
  const HostWork host_work;
  return strdup(path);
}

void free_path(void* /*handle*/, char* path)
{
  const HostWork host_work;
  std::free(path); // NOLINT(cppcoreguidelines-no-malloc): see copy_path
}

char* make_path(void* folder, const char* name)
{
  const HostWork host_work;
  const std::string path = *static_cast<const std::string*>(folder) + "/" + name;
  for (std::size_t slash = path.find('/', 1); slash != std::string::npos; slash = path.find('/', slash + 1)) {
    mkdir(path.substr(0, slash).c_str(), 0700);
  }
  return strdup(path.c_str());
}

std::string state_folder()
{
  const char* home = std::getenv("HOME");
  return std::string{home != nullptr ? home : "."} + "/state";
}

} // namespace

Host::Host(const Job& job)
  : setup_{job.script.host}, urids_{job.default_state.uris}, state_folder_{state_folder()},
    sample_rate_{static_cast<float>(setup_.sample_rate)}, log_{this, log_arguments, log_list},
    map_path_{this, copy_path, copy_path}, make_path_{&state_folder_, make_path}, free_path_{this, free_path}
{
  const auto option = [&](const char* key, const char* type, const void* value) {
    return LV2_Options_Option{LV2_OPTIONS_INSTANCE, 0, urids_.map(key), 4, urids_.map(type), value};
  };
  options_ = {option(LV2_PARAMETERS__sampleRate, LV2_ATOM__Float, &sample_rate_),
              option(LV2_BUF_SIZE__minBlockLength, LV2_ATOM__Int, &setup_.min_block),
              option(LV2_BUF_SIZE__maxBlockLength, LV2_ATOM__Int, &setup_.max_block),
              option(LV2_BUF_SIZE__nominalBlockLength, LV2_ATOM__Int, &setup_.nominal_block),
              option(LV2_BUF_SIZE__sequenceSize, LV2_ATOM__Int, &sequence_size),
              LV2_Options_Option{}};
}

void* Host::feature_data(std::string_view uri)
{
  for (const auto& [known_uri, data] : {std::pair<std::string_view, void*>{LV2_URID__map, urids_.map_feature()},
                                        {LV2_URID__unmap, urids_.unmap_feature()},
                                        {LV2_OPTIONS__options, options_.data()},
                                        {LV2_LOG__log, &log_},
                                        {LV2_STATE__mapPath, &map_path_},
                                        {LV2_STATE__makePath, &make_path_},
                                        {LV2_STATE__freePath, &free_path_}}) {
    if (uri == known_uri) {
      return data;
    }
  }
  return nullptr;
}

FeatureList Host::features(LV2_Worker_Schedule* schedule)
{
  FeatureList list;
  for (const std::string& uri : setup_.features) {
    if (uri != LV2_WORKER__schedule) {
      list.add(uri.c_str(), feature_data(uri));
    } else if (schedule != nullptr) {
      list.add(uri.c_str(), schedule);
    }
  }
  return list;
}

FeatureList Host::state_features(LV2_Worker_Schedule* schedule)
{
  FeatureList list;
  for (const char* uri : {LV2_STATE__mapPath, LV2_STATE__makePath, LV2_STATE__freePath}) {
    list.add(uri, feature_data(uri));
  }
  for (const std::string& uri : setup_.features) {
    if (uri == LV2_STATE__threadSafeRestore) {
      list.add(LV2_WORKER__schedule, schedule);
    }
  }
  return list;
}

} // namespace lv2check::runner
