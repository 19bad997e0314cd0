#include "validator/runner/playing/dynamic_manifest.hpp"

#include "validator/base/c_handle.hpp"
#include "validator/base/file_descriptor.hpp"
#include "validator/runner/monitors/recorder.hpp"
#include "validator/runner/playing/library.hpp"

#include <fcntl.h>
#include <lv2/dynmanifest/dynmanifest.h>

#include <cstdio>
#include <optional>

namespace lv2check::runner {
namespace {

constexpr const LV2_Feature* no_features = nullptr;

struct Generator {
  decltype(&lv2_dyn_manifest_open) open;
  decltype(&lv2_dyn_manifest_get_subjects) get_subjects;
  decltype(&lv2_dyn_manifest_get_data) get_data;
  decltype(&lv2_dyn_manifest_close) close;
};

std::optional<Generator> load_generator(const std::string& path)
{
  void* library = load_library(path);
  if (library == nullptr) {
    return std::nullopt;
  }
  bool is_complete = true;
  const auto find = [&]<class Function>(Function& function, const char* name) {
    function = find_function<Function>(library, name);
    if (function == nullptr) {
      record(seen::NullFunction{}, name);
      is_complete = false;
    }
  };
  Generator generator{};
  find(generator.open, "lv2_dyn_manifest_open");
  find(generator.get_subjects, "lv2_dyn_manifest_get_subjects");
  find(generator.get_data, "lv2_dyn_manifest_get_data");
  find(generator.close, "lv2_dyn_manifest_close");
  return is_complete ? std::optional{generator} : std::nullopt;
}

/// Gives `write` a stream that already holds `earlier`, and records what it adds. It may only append.
template<class Write>
void capture(Call call, std::uint32_t subject, std::string_view earlier, Write write)
{
  constexpr const char* path = "generated.ttl";
  const CHandle<FILE, std::fclose> stream{std::fopen(path, "we")};
  const FileDescriptor contents{open(path, O_RDONLY | O_CLOEXEC)};
  if (!stream || !contents) {
    give_up("cannot make a file for the dynamic manifest");
  }
  std::fwrite(earlier.data(), 1, earlier.size(), stream.get());

  const PluginCall plugin_call{call};
  const int status = write(stream.get());
  std::fflush(stream.get());
  std::string text(static_cast<std::size_t>(lseek(contents.get(), 0, SEEK_END)), '\0');
  if (pread(contents.get(), text.data(), text.size(), 0) != std::ssize(text)) {
    give_up("cannot read what the dynamic manifest wrote");
  }
  // The stream is open for writing only, so a read shows as an error.
  const bool is_intact = text.starts_with(earlier);
  const bool is_misused = !is_intact || std::ferror(stream.get()) != 0 || std::ftell(stream.get()) != std::ssize(text);
  record(seen::Generated{status, subject, is_misused ? 1U : 0U},
         std::string_view{text}.substr(is_intact ? earlier.size() : 0));
}

std::uint32_t count_open_files()
{
  std::uint32_t count = 0;
  for (int descriptor = 0; descriptor < 1024; ++descriptor) {
    count += fcntl(descriptor, F_GETFD) >= 0 ? 1U : 0U;
  }
  return count;
}

} // namespace

void generate_manifest(const Job& job)
{
  const std::optional<Generator> generator = load_generator(job.binary);
  if (!generator) {
    return;
  }
  const std::uint32_t files_before = count_open_files();
  LV2_Dyn_Manifest_Handle handle = nullptr;
  {
    const PluginCall call{Call::manifest_open};
    if (const int status = generator->open(&handle, &no_features); status != 0) {
      record(seen::Generated{status});
      return;
    }
  }
  capture(Call::manifest_subjects, 0, "", [&](FILE* stream) { return generator->get_subjects(handle, stream); });
  for (std::uint32_t index = 0; index < job.subjects.size(); ++index) {
    capture(Call::manifest_data, index, "# A host may collect the data of several subjects in one stream.\n",
            [&](FILE* stream) { return generator->get_data(handle, stream, job.subjects[index].c_str()); });
  }
  const PluginCall call{Call::manifest_close};
  generator->close(handle);
  if (const std::uint32_t files_after = count_open_files(); files_after > files_before) {
    record(seen::OpenFiles{files_after - files_before});
  }
}

void open_dynamic_manifest(const Job& job)
{
  if (const std::optional<Generator> generator = load_generator(job.generator)) {
    LV2_Dyn_Manifest_Handle handle = nullptr;
    const PluginCall call{Call::manifest_open};
    generator->open(&handle, &no_features);
  }
}

} // namespace lv2check::runner
