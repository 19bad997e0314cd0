#pragma once

#include "validator/model/plugin.hpp"
#include "validator/protocol/job.hpp"

#include <string>
#include <vector>

// What the runner can offer to a plugin.
namespace lv2check {

/// Something that a plugin cannot do without, and that the runner lacks.
struct UnmetNeed {
  Place place;
  std::string description;    ///< Follows "needs": "the feature <...>".
  const Port* port = nullptr; ///< Set if it is a kind of port that the runner lacks.
};

std::vector<UnmetNeed> unmet_needs(const Plugin& plugin);

bool can_offer_feature(std::string_view uri);

/// What a well-equipped host passes: the common features, and those that the plugin lists.
std::vector<std::string> usual_features(const Plugin& plugin);

BufferType buffer_type(const Port& port);

/// The bytes that an atom port's buffer has after its header.
std::uint64_t sequence_capacity(const Plugin& plugin, const Port& port);

bool accepts_midi(const Port& port);

} // namespace lv2check
