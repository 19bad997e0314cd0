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

/// A feature that another is of no use without, such as urid:map for options, or "".
std::string_view prerequisite_of(std::string_view feature);

/// The required features, and their prerequisites.
std::vector<std::string> fewest_features(const Plugin& plugin);

/// Drops a feature and those that depend on it, unless the plugin cannot do without it.
std::vector<std::string> without_feature(const Plugin& plugin, std::vector<std::string> features,
                                         std::string_view dropped);

BufferType buffer_type(const Port& port);

/// The bytes that an atom port's buffer has after its header.
std::uint64_t sequence_capacity(const Plugin& plugin, const Port& port);

bool accepts_midi(const Port& port);

} // namespace lv2check
