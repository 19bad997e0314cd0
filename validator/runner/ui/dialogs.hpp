#pragma once

// A person closes the dialogs and programs that a UI opens. One that keeps a call from returning until then is no
// fault, so a thread of the host's does it while the main thread cannot. It leaves menus alone, since a host stands
// still for as long as an X11 UI runs a loop of its own for one.
namespace lv2check::runner {

void close_dialogs();

/// Starts that thread, once. A UI that shares its toolkit's loop with the host does no harm by nesting it, so with
/// `closes_menus` those are closed too.
void start_closing_blocking_dialogs(bool closes_menus);

/// The programs that the UI starts from now on are ended if it waits for them.
void expect_launches();

} // namespace lv2check::runner
