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
constexpr std::string_view rdf_first = "http://www.w3.org/1999/02/22-rdf-syntax-ns#first";
constexpr std::string_view rdf_rest = "http://www.w3.org/1999/02/22-rdf-syntax-ns#rest";
constexpr std::string_view rdf_plain_literal = "http://www.w3.org/1999/02/22-rdf-syntax-ns#PlainLiteral";
constexpr std::string_view rdfs_datatype = "http://www.w3.org/2000/01/rdf-schema#Datatype";
constexpr std::string_view rdfs_literal = "http://www.w3.org/2000/01/rdf-schema#Literal";
constexpr std::string_view rdfs_range = "http://www.w3.org/2000/01/rdf-schema#range";
constexpr std::string_view rdfs_resource = "http://www.w3.org/2000/01/rdf-schema#Resource";
constexpr std::string_view owl = "http://www.w3.org/2002/07/owl#";
constexpr std::string_view owl_annotation_property = "http://www.w3.org/2002/07/owl#AnnotationProperty";
constexpr std::string_view owl_datatype_property = "http://www.w3.org/2002/07/owl#DatatypeProperty";
constexpr std::string_view owl_functional_property = "http://www.w3.org/2002/07/owl#FunctionalProperty";
constexpr std::string_view owl_object_property = "http://www.w3.org/2002/07/owl#ObjectProperty";
constexpr std::string_view owl_thing = "http://www.w3.org/2002/07/owl#Thing";
constexpr std::string_view dcterms_is_replaced_by = "http://purl.org/dc/terms/isReplacedBy";
constexpr std::string_view dcterms_replaces = "http://purl.org/dc/terms/replaces";
constexpr std::string_view doap_project = "http://usefulinc.com/ns/doap#Project";
constexpr std::string_view dynamic_manifest = "http://lv2plug.in/ns/ext/dynmanifest#DynManifest";
constexpr std::string_view check_inferred = "urn:lv2check:vocabulary#Inferred";
constexpr std::string_view check_obsolete = "urn:lv2check:vocabulary#Obsolete";
constexpr std::string_view check_open_namespace = "urn:lv2check:vocabulary#OpenNamespace";
constexpr std::string_view check_tolerated = "urn:lv2check:vocabulary#Tolerated";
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

/// Whether a term is the LV2 project's own, rather than one that it borrows or a vendor's.
bool is_lv2_term(std::string_view uri);

std::string file_uri(const std::string& absolute_path);

/// The path in a file URI, or "" for any other URI.
std::string path_in_uri(std::string_view uri);

} // namespace lv2check
