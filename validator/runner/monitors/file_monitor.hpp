#pragma once

namespace lv2check::runner {

// What the interceptors of files and sockets report to.

/// Takes over what the keeper says of the sandbox, and keeps that from the plugin.
void learn_of_sandbox();
void record_protections();

/// A function that takes a path has failed with this error.
void note_failed_file_call(const char* function, const char* path, int error_number);
/// The same for shared memory and named semaphores.
void note_failed_shared_memory_call(const char* name, int error_number);
void note_failed_network_call(int error_number);
void note_failed_name_lookup();

} // namespace lv2check::runner
