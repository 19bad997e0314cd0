#pragma once

#include <string>
#include <string_view>

/// Terms that the LV2 headers have no macro for.
namespace lv2check::uri {

constexpr std::string_view rdf_type = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type";
constexpr std::string_view rdf_value = "http://www.w3.org/1999/02/22-rdf-syntax-ns#value";
constexpr std::string_view rdfs_label = "http://www.w3.org/2000/01/rdf-schema#label";
constexpr std::string_view rdfs_see_also = "http://www.w3.org/2000/01/rdf-schema#seeAlso";
constexpr std::string_view doap_name = "http://usefulinc.com/ns/doap#name";
constexpr std::string_view xsd = "http://www.w3.org/2001/XMLSchema#";
constexpr std::string_view xsd_integer = "http://www.w3.org/2001/XMLSchema#integer";
constexpr std::string_view xsd_string = "http://www.w3.org/2001/XMLSchema#string";

} // namespace lv2check::uri

namespace lv2check {

/// A URI as people write it: "lv2:symbol" in a well-known namespace, and "<http://...>" elsewhere.
std::string short_uri(std::string_view uri);

/// Everything up to and including the last '#', or failing that the last '/' or ':'.
std::string_view namespace_of(std::string_view uri);

/// What follows the namespace.
std::string_view local_name(std::string_view uri);

std::string file_uri(const std::string& absolute_path);

/// The path in a file URI, or "" for any other URI.
std::string path_in_uri(std::string_view uri);

} // namespace lv2check
