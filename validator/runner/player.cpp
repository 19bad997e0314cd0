#include "validator/runner/player.hpp"

#include "validator/runner/dynamic_manifest.hpp"
#include "validator/runner/instance.hpp"
#include "validator/runner/library.hpp"
#include "validator/runner/recorder.hpp"
#include "validator/runner/survey.hpp"

#include <deque>
#include <optional>

namespace lv2check::runner {
namespace {

class Player {
public:
  Player(const Job& job, const LV2_Descriptor& descriptor, Host& host) : job_{job}, descriptor_{descriptor}, host_{host}
  {}

  void play()
  {
    for (; position_ < job_.script.steps.size() && !was_refused_; ++position_) {
      set_position(position_, 0);
      std::visit(*this, job_.script.steps[position_]);
    }
  }

  void operator()(const step::Instantiate& /*step*/)
  {
    was_refused_ = !instances_.emplace_back(job_, descriptor_, host_).instantiate();
  }

  void operator()(const step::RestoreDefaultState& /*step*/) { instance().restore_default_state(); }
  void operator()(const step::Connect& /*step*/) { instance().connect(); }
  void operator()(const step::Activate& /*step*/) { instance().activate(); }
  void operator()(const step::Deactivate& /*step*/) { instance().deactivate(); }
  void operator()(const step::Cleanup& /*step*/) { instance().cleanup(); }
  void operator()(const step::SetControl& step) { instance().buffers().set_control(step); }
  void operator()(const step::SetSignal& step) { instance().buffers().set_signal(step.signal); }
  void operator()(const step::SendMidi& step) { instance().buffers().queue(step); }

  void operator()(const step::Run& step)
  {
    for (std::uint32_t block = 0; block < step.blocks; ++block) {
      set_position(position_, block);
      instance().run(step.frames);
    }
  }

private:
  Instance& instance() { return instances_.back(); }

  const Job& job_;
  const LV2_Descriptor& descriptor_;
  Host& host_;
  std::deque<Instance> instances_;
  std::uint32_t position_ = 0;
  bool was_refused_ = false;
};

} // namespace

void play(const Job& job)
{
  if (!job.generator.empty()) {
    open_dynamic_manifest(job);
  }
  void* handle = load_library(job.binary);
  if (handle == nullptr) {
    return;
  }
  Host host{job};
  const FeatureList library_features = host.features(nullptr);
  std::optional<PluginLibrary> library{std::in_place, handle, job.bundle_path, library_features.get()};
  if (const LV2_Descriptor* descriptor = library->find(job.plugin_uri)) {
    answer_queries(job, job.plugin_uri, descriptor->extension_data);
    Player player{job, *descriptor, host};
    player.play();
    library.reset();
    // Threads that the plugin left running may still use the host's services, so those are never torn down.
    end_player();
  }
}

} // namespace lv2check::runner
