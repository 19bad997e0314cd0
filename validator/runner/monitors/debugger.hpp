#pragma once

#include "validator/protocol/debug_stop.hpp"
#include "validator/protocol/steps.hpp"
#include "validator/runner/monitors/backtrace.hpp"

#include <lv2/core/lv2.h>

namespace lv2check::runner {

// Under `lv2check replay --gdb`, these stop the player at the fault that was asked for. Otherwise they do nothing.

void stop_for_debugger(DebugStop stop);
bool is_under_debugger();

void tell_debugger_of_library(void* handle);
void tell_debugger_of_ui_library(void* handle);
void tell_debugger_of_call();
void tell_debugger_of_record(const Backtrace& backtrace);
void tell_debugger_of_step(std::uint32_t position, const Step& step, const LV2_Descriptor& descriptor);

} // namespace lv2check::runner
