#pragma once

#include <string>

namespace lv2check::runner {

// What the interceptors of files and sockets report to.

/// Takes over what the keeper says of the sandbox, and keeps that from the plugin.
void learn_of_sandbox();
void record_protections();

/// From now on, what the sandbox refuses is stood in for inside it. That shows whether a fault needs the refusal.
void grant_refusals(bool grants);

/// For a path that a function has failed on, with this error: one in the scratch folder to try in its place, or "".
std::string stand_in_for(const char* path, int error_number);

/// A function that takes a path has failed with this error.
void note_failed_file_call(const char* function, const char* path, int error_number);
/// The same for shared memory and named semaphores.
void note_failed_shared_memory_call(const char* name, int error_number);

/// Returns whether the call is to seem to have worked.
bool note_failed_network_call(int error_number);

} // namespace lv2check::runner
