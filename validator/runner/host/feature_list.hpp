#pragma once

#include <lv2/core/lv2.h>

#include <deque>
#include <vector>

namespace lv2check::runner {

/// A NULL-terminated feature array.
class FeatureList {
public:
  void add(const char* uri, void* data)
  {
    array_.insert(array_.end() - 1, &features_.emplace_back(LV2_Feature{uri, data}));
  }

  const LV2_Feature* const* get() const { return array_.data(); }

private:
  std::deque<LV2_Feature> features_;
  std::vector<const LV2_Feature*> array_{nullptr};
};

} // namespace lv2check::runner
