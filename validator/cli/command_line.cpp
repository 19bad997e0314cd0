#include "validator/cli/command_line.hpp"

#include "validator/base/failure.hpp"
#include "validator/base/files.hpp"
#include "validator/base/names.hpp"
#include "validator/base/parallel.hpp"
#include "validator/base/text.hpp"
#include "validator/findings/report.hpp"
#include "validator/gate/config.hpp"

#include <CLI/CLI.hpp>

#include <charconv>
#include <cmath>
#include <map>
#include <memory>

namespace lv2check {
namespace {

constexpr const char* exit_statuses = "Exit status: 0 passed, 1 findings fail the gate, 2 could not do the job.";

/// An option that takes the name of one of a few values.
template<class Value, class Target>
void add_choice(CLI::App& app, const std::string& name, Target& value, const std::vector<Value>& choices,
                const std::string& help)
{
  std::vector<std::string> names;
  names.reserve(choices.size());
  for (const Value choice : choices) {
    names.emplace_back(name_of(choice));
  }
  app
    .add_option_function<std::string>(
      name, [&value](const std::string& given) { value = value_named<Value>(given).value(); }, help)
    ->check(CLI::IsMember(names))
    ->option_text(join(names, "|"));
}

/// Numbers are read as real ones, since CLI11 would take an integer with a leading zero for octal.
template<class Number, class Target>
void add_number(CLI::App& app, const std::string& name, const std::string& unit, Target& value,
                std::pair<double, double> range, const std::string& help)
{
  const std::string wanted =
    fmt::format("a {}number from {} to {}", std::is_integral_v<Number> ? "whole " : "", range.first, range.second);
  const auto complain = [is_in_range = CLI::Range(range.first, range.second), wanted](const std::string& given) {
    const double number = std::strtod(given.c_str(), nullptr);
    const bool has_form = std::is_integral_v<Number> ? std::floor(number) >= number : !std::isnan(number);
    return has_form && is_in_range(given).empty() ? "" : fmt::format("\"{}\" is not {}", given, wanted);
  };
  app
    .add_option_function<double>(
      name, [&value](double number) { value = static_cast<Number>(number); }, help)
    ->check(complain)
    ->option_text(unit);
}

Shard shard_in(const std::string& text)
{
  Shard shard{0, 0};
  const char* const end = text.data() + text.size();
  const char* const slash = std::from_chars(text.data(), end, shard.number).ptr;
  if (*slash != '/' || std::from_chars(slash + 1, end, shard.count).ptr != end || shard.number < 1 ||
      shard.number > shard.count) {
    throw CLI::ValidationError{"--shard", fmt::format("\"{}\" is not K/N, with K from 1 to N", text)};
  }
  return shard;
}

std::string is_named(const std::string& path)
{
  return path.empty() ? "the path is empty" : "";
}

CLI::Option* add_repeatable(CLI::App& app, const std::string& name, const std::string& unit,
                            std::vector<std::string>& values, const std::string& help)
{
  return app.add_option(name, values, help + "; repeatable")->allow_extra_args(false)->option_text(unit);
}

void add_output_options(CLI::App& app, OutputOptions& output)
{
  add_choice<Format>(app, "--format", output.format,
                     {Format::text, Format::json, Format::junit, Format::sarif, Format::github, Format::markdown},
                     "What standard output gets (default: text)");
  add_repeatable(app, "--report", "FILE", output.report_files,
                 "Also write this .json, .xml, .sarif, .md or .html file");
  app.add_flag("-v,--verbose,--notes", output.is_verbose, "Show notes, and every location and stack frame");
  app.add_flag("--hosts", output.shows_hosts, "Show what each host is predicted to do with each plugin");
}

CLI::Option* add_path(CLI::App& app, const std::string& name, const std::string& unit, std::string& path,
                      const std::string& help)
{
  return app.add_option(name, path, help)->option_text(unit)->check(is_named);
}

void add_config_options(CLI::App& app, GateOptions& gate)
{
  add_path(app, "--config", "FILE", gate.config_file, "Use this file, not the nearest lv2check.toml");
  app.add_flag("--no-config", gate.ignores_config, "Use no lv2check.toml")->excludes("--config");
}

void add_tolerance_option(CLI::App& app, std::optional<double>& tolerance)
{
  add_number<double>(app, "--tolerance", "DB", tolerance, tolerances, "How far the sound may move (default: 0.3)");
}

void add_gate_options(CLI::App& app, GateOptions& gate)
{
  app.add_flag("--strict", gate.is_strict, "Fail on warnings too, and on a plugin that keeps a check from being made");
  add_repeatable(app, "--ignore", "RULE", gate.ignored_rules, "Turn off the rules that match this glob");
  add_repeatable(app, "--error", "RULE", gate.error_rules, "Make errors of the rules that match this glob");
  add_path(app, "--baseline", "REPORT", gate.baseline_file, "Fail only on findings that this JSON report lacks");
  add_config_options(app, gate);
}

void add_timeout_option(CLI::App& app, auto& timeout)
{
  add_number<double>(app, "--timeout", "SECONDS", timeout, {0.01, 86400},
                     "How long one plugin call may take (default: 10)");
}

void add_limit_options(CLI::App& app, Limits& limits, auto& timeout)
{
  add_timeout_option(app, timeout);
  add_number<std::uint64_t>(app, "--memory-limit", "MIB", limits.memory_mebibytes, {16, 16777216},
                            "How much memory a plugin may use (default: 2048)");
  app.add_flag_callback(
    "--no-sandbox", [&limits] { limits.is_sandboxed = false; }, "Let plugins use the network and write anywhere");
  app.add_option("--sysroot", limits.sysroot, "For ARM plugins, the root folder of the system that they are built for")
    ->option_text("DIR")
    ->check(CLI::ExistingDirectory);
}

void add_jobs_option(CLI::App& app, unsigned& jobs, const std::string& work)
{
  // Plugins that sleep, as many do to stop a thread, would leave a core idle.
  jobs = available_cores() + 1;
  add_number<unsigned>(app, "-j,--jobs", "N", jobs, {1, 1024},
                       work + " at once (default: one more than there are cores)");
}

void add_check_options(CLI::App& app, CheckOptions& options, auto& level, auto& seed)
{
  app.add_option("TARGET", options.targets, "A bundle, a folder of bundles, or the URI of an installed plugin")
    ->required()
    ->option_text("...");
  add_choice<Level>(app, "--level", level, {Level::quick, Level::normal, Level::deep},
                    "How hard to look (default: normal)");
  add_number<std::uint32_t>(app, "--seed", "N", seed, {0, 4294967295.0},
                            "The same seed gives the same findings (default: 1)");
  add_jobs_option(app, options.jobs, "Plugins to check");
}

void describe(CLI::App& app, CheckCommand& command)
{
  CheckOptions& options = command.options;
  add_check_options(app, options, command.level, command.seed);
  app.description("Checks LV2 audio plugins against the specification.");

  app.set_version_flag("--version", fmt::format("lv2check {}", tool_version()));
  app.add_flag("--static", options.is_static, "Never run the bundle's code");
  add_repeatable(app, "--plugin", "GLOB", options.plugin_globs, "Check only plugins whose URI matches");
  add_repeatable(app, "--vocabulary", "PATH", options.vocabularies, "Learn the terms in this Turtle file or folder");
  app.add_option("--duration", options.duration_seconds, "Go on fuzzing for this long in all: 90s, 10m or 2h")
    ->transform(CLI::AsNumberWithUnit(std::map<std::string, double>{{"s", 1}, {"m", 60}, {"h", 3600}},
                                      CLI::AsNumberWithUnit::CASE_SENSITIVE))
    ->check(CLI::Range(1e-6, 1e11))
    ->option_text("TIME");
  app.add_option("--corpus", options.corpus_folder, "Keep what the search learns in this folder, and go on from there")
    ->option_text("DIR")
    ->check(CLI::ExistingDirectory | CLI::NonexistentPath);
  add_repeatable(app, "--sample", "PATH", options.samples,
                 "Offer this file, or those in this folder, to path parameters")
    ->check(CLI::ExistingPath);
  app.add_flag("--valgrind", options.uses_valgrind, "Also run each plugin under valgrind's memcheck");
  app.add_flag("--ui", options.opens_uis, "Also use each UI as a person would, on a display of its own");
  app
    .add_option_function<std::string>(
      "--shard", [&options](const std::string& given) { options.shard = shard_in(given); },
      "Do only part K of N, for lv2check merge")
    ->option_text("K/N");
  add_repeatable(app, "--for", "NAME", command.target_names,
                 "Fail if it would not work on this system, processor, host or device");
  add_path(app, "--reuse", "REPORT", command.reused_report,
           "Take over this JSON report's results where nothing has changed");
  add_path(app, "--sound", "DIR", options.sound_folder, "Fail if the sound is not as lv2check record left it there");
  add_tolerance_option(app, options.tolerance);
  add_number<double>(app, "--max-load", "PERCENT", options.max_load, load_budgets,
                     "Fail if a block takes more than this share of real time");
  add_limit_options(app, options.limits, command.timeout);
  add_gate_options(app, command.gate);
  add_output_options(app, command.output);
}

void describe(CLI::App& app, InitCommand& command)
{
  app.description("Writes lv2check.toml and a baseline, so that only new faults fail.");
  add_check_options(app, command.options, command.options.level, command.options.seed);
  add_timeout_option(app, command.timeout);
  app.add_flag("--strict", command.is_strict, "Have new warnings fail too");
  add_path(app, "--sound", "DIR", command.options.sound_folder, "Also record the sound there, so that a change fails");
  app.add_flag("--refresh", command.refreshes, "Drop what is no longer needed from both files, and excuse nothing new")
    ->excludes("--level", "--seed", "--strict", "--sound");
}

void describe(CLI::App& app, RecordCommand& command)
{
  CheckOptions& options = command.check.options;
  app.description("Records how plugins sound, or accepts that this has changed.");
  app.add_option("TARGET", options.targets, "A bundle, a folder of bundles, or the URI of an installed plugin")
    ->required()
    ->option_text("...");
  add_path(app, "--sound", "DIR", options.sound_folder, "The folder to commit (default: sound in lv2check.toml)");
  add_repeatable(app, "--take", "GLOB", command.take_globs, "Record only the takes whose name matches");
  add_repeatable(app, "--plugin", "GLOB", options.plugin_globs, "Record only plugins whose URI matches");
  add_tolerance_option(app, options.tolerance);
  add_number<std::uint32_t>(app, "--seed", "N", command.check.seed, {0, 4294967295.0}, "For the search (default: 1)");
  add_jobs_option(app, options.jobs, "Plugins to record");
  add_limit_options(app, options.limits, command.check.timeout);
  add_config_options(app, command.check.gate);
}

void describe(CLI::App& app, RenderCommand& command)
{
  RenderOptions& options = command.options;
  app.description("Plays one plugin into a WAV file of 32-bit floats.");
  app.add_option("TARGET", options.selection.targets, "A bundle, or the URI of an installed plugin")
    ->required()
    ->expected(1)
    ->option_text(" ");
  add_path(app, "--out", "FILE", options.output_file, "The file to write")->required();
  add_path(app, "--in", "AUDIO", options.input_file, "Feed it this sound file");
  add_path(app, "--midi", "FILE", options.midi_file, "Play it this MIDI file");
  add_repeatable(app, "--set", "SYMBOL=VALUE", options.settings, "Set a control or a parameter");
  add_path(app, "--preset", "URI", options.preset, "Load this preset first, by its URI or its label");
  add_number<std::uint32_t>(app, "--rate", "HZ", options.rate, {8000, 384000}, "(default: that of --in, or 48000)");
  add_number<std::uint32_t>(app, "--block", "FRAMES", options.block, {1, 65536}, "(default: 256)");
  add_number<double>(app, "--seconds", "S", options.seconds, {0.00001, 1000000},
                     "(default: as long as --in, or 2 s longer than --midi)");
  add_path(app, "--take", "FILE", options.take_file, "Play this take")->excludes("--in", "--midi", "--rate");
  add_repeatable(app, "--plugin", "GLOB", options.selection.plugin_globs, "Choose the plugin whose URI matches");
  add_limit_options(app, options.selection.limits, options.selection.limits.call_seconds);
}

void describe(CLI::App& app, ReplayCommand& command)
{
  ReplayOptions& options = command.options;
  app.description("Plays a reproducer, or those in a report, again.");
  app.footer("Exits with 1 while a fault is there, and with 0 once all are fixed.");
  app.add_option("FILE", options.file, "A reproducer, or a JSON report that holds some")->required()->option_text(" ");
  app.add_option("--bundle", options.bundle, "Use this bundle, not the one that the file names")->option_text("PATH");
  add_path(app, "--sound", "DIR", options.sound_folder, "Use this sound folder, not the one that the file names");
  app.add_option("--plugin", options.plugin_glob, "Only the reproducers of plugins whose URI matches")
    ->option_text("GLOB");
  app.add_option("--rule", options.rule_glob, "Only the reproducers of rules whose id matches")->option_text("GLOB");
  app.add_flag("--gdb", command.uses_debugger, "Play the first one under gdb, with no sandbox");
  add_path(app, "--emit-c", "FILE", command.c_file,
           "Write the first one as a C program that fails until the fault is fixed")
    ->excludes("--gdb");
  add_path(app, "--wav", "DIR", options.wav_folder,
           "Write the renders that differ, and their difference, into this folder")
    ->excludes("--gdb", "--emit-c");
  add_jobs_option(app, options.jobs, "Reproducers to play");
  add_limit_options(app, options.limits, options.limits.call_seconds);
  add_output_options(app, command.output);
}

void describe(CLI::App& app, DiffCommand& command)
{
  app.description(
    "Checks that a new release keeps the promises of an old one, or says what has changed between two reports.");
  app.add_option("OLD", command.options.old_target, "The old bundle, a folder of bundles, or a JSON report")
    ->required()
    ->option_text(" ");
  app.add_option("NEW", command.options.new_target, "The new one")->required()->option_text(" ");
  app.add_flag("--run", command.options.runs_code, "Also record the old release, and hold the new one to that");
  add_tolerance_option(app, command.options.tolerance);
  add_jobs_option(app, command.options.jobs, "Plugins to compare");
  add_limit_options(app, command.options.limits, command.options.limits.call_seconds);
  add_gate_options(app, command.gate);
  add_output_options(app, command.output);
}

void describe(CLI::App& app, MergeCommand& command)
{
  app.description("Joins the JSON reports of shards, or converts one.");
  app.footer("The result, and the exit status, are those that a single run would have given.");
  app.add_option("REPORT", command.files, "The report of each shard")->required()->option_text("...");
  add_repeatable(app, "--plugin", "GLOB", command.plugin_globs, "Keep only plugins whose URI matches");
  add_output_options(app, command.output);
}

void describe(CLI::App& app, SiteCommand& command)
{
  app.description("Turns JSON reports into static web pages.");
  app.add_option("REPORT", command.files, "Reports, or the shards of one")->required()->option_text("...");
  app.add_option("--out", command.folder, "The folder to write, which is made if need be")
    ->required()
    ->option_text("DIR");
  app.add_option("--title", command.title, "The heading of the overview")->option_text("TEXT");
  add_path(app, "--previous", "REPORT", command.previous_report, "Show what has changed since this JSON report");
  app.add_flag("--emit-c", command.emits_c, "Offer each finding as a C program, which runs the plugins again");
}

void describe(CLI::App& app, TargetsCommand& /*command*/)
{
  app.description("Lists the names that --for takes.");
}

void describe(CLI::App& app, RulesCommand& command)
{
  app.description("Lists the rules.");
  add_choice<Format>(app, "--format", command.format, {Format::text, Format::json, Format::markdown},
                     "(default: text)");
}

void describe(CLI::App& app, ExplainCommand& command)
{
  app.description("Says what a rule demands, and why.");
  app.add_option("RULE", command.rule, "An id such as port/index, a glob, or a word such as heap")
    ->required()
    ->option_text(" ");
}

/// Makes `chosen` the command once its arguments have been read.
template<class Kind>
void add_subcommand(CLI::App& app, const std::string& name, Command& chosen)
{
  const auto command = std::make_shared<Kind>();
  CLI::App& subcommand = *app.add_subcommand(name);
  describe(subcommand, *command);
  subcommand.callback([command, &chosen] { chosen = *command; });
}

/// "; did you mean --strict?" for the first of the words that is close to an option, or "".
std::string suggest_option(const CLI::App& app, const std::vector<std::string>& words)
{
  std::vector<std::string_view> names;
  for (const CLI::Option* option : app.get_options()) {
    names.insert(names.end(), option->get_lnames().begin(), option->get_lnames().end());
  }
  for (const std::string_view word : words) {
    const std::string_view name =
      word.substr(0, word.find('='))
        .substr(std::min(word.find_first_not_of('-'), word.substr(0, word.find('=')).size()));
    if (const auto meant = word.starts_with('-') ? likely_meant(name, names) : std::nullopt;
        meant && (*meant != name || !word.starts_with("--"))) {
      return fmt::format("; did you mean --{}?", *meant);
    }
  }
  return {};
}

/// Throws Failure if the first word is no file, and is close to a command.
void reject_misspelt_command(const CLI::App& app, const std::string& word)
{
  std::vector<std::string_view> names;
  for (const CLI::App* subcommand : app.get_subcommands({})) {
    names.emplace_back(subcommand->get_name());
  }
  if (word.starts_with('-') || word.find_first_of("/.:") != std::string::npos || file_kind(word) != FileKind::missing) {
    return;
  }
  if (word == "check") {
    throw Failure{"checking needs no command; write lv2check and then the bundle"};
  }
  if (const auto meant = likely_meant(word, names)) {
    throw Failure{"there is no command or file \"{}\"; did you mean lv2check {}?", word, *meant};
  }
}

/// "help" and "version" mean the flags, unless there is such a folder.
std::vector<std::string> with_flags_for_words(std::vector<std::string> words)
{
  if (!words.empty() && (words.front() == "help" || words.front() == "version") &&
      file_kind(words.front()) == FileKind::missing) {
    words.push_back("--" + words.front());
    words.erase(words.begin());
  }
  return words;
}

} // namespace

Command parse_command_line(int count, const char* const* arguments)
{
  CLI::App app{"", "lv2check"};
  app.get_formatter()->column_width(30);
  app.footer(exit_statuses);
  Command chosen;
  add_subcommand<InitCommand>(app, "init", chosen);
  add_subcommand<RecordCommand>(app, "record", chosen);
  add_subcommand<RenderCommand>(app, "render", chosen);
  add_subcommand<ReplayCommand>(app, "replay", chosen);
  add_subcommand<DiffCommand>(app, "diff", chosen);
  add_subcommand<MergeCommand>(app, "merge", chosen);
  add_subcommand<SiteCommand>(app, "site", chosen);
  add_subcommand<RulesCommand>(app, "rules", chosen);
  add_subcommand<TargetsCommand>(app, "targets", chosen);
  add_subcommand<ExplainCommand>(app, "explain", chosen);

  // Only the first word names a command. Anywhere else, "site" is a folder.
  const std::vector<std::string> words = with_flags_for_words({arguments + std::min(count, 1), arguments + count});
  const CLI::App* named = &app;
  for (CLI::App* subcommand : app.get_subcommands({})) {
    subcommand->disabled(words.empty() || !subcommand->check_name(words.front()));
    named = subcommand->get_disabled() ? named : subcommand;
  }
  if (named == &app) {
    describe(app, std::get<CheckCommand>(chosen));
    if (words.empty()) {
      return PrintCommand{app.help(), true};
    }
    reject_misspelt_command(app, words.front());
  }

  try {
    app.parse(std::vector<std::string>{words.rbegin(), words.rend()});
  } catch (const CLI::CallForHelp&) {
    return PrintCommand{app.help()};
  } catch (const CLI::CallForVersion& version) {
    return PrintCommand{std::string{version.what()} + "\n"};
  } catch (const CLI::ParseError& error) {
    throw Failure{"{}{} (see lv2check {}--help)", error.what(), suggest_option(*named, words),
                  named == &app ? "" : named->get_name() + " "};
  }
  return chosen;
}

} // namespace lv2check
