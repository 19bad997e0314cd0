#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace lv2check {

/// A limit on what is tried or watched. Whoever runs into one tells the Ledger, and the report then says so.
struct Budget {
  std::string_view name;
  std::string_view check; ///< What a skip is listed under.
  std::uint64_t amount;
  std::string_view meaning; ///< For the manual: what the amount counts.
  std::string_view loss;    ///< For the report: a format with {done} and {wanted}.
  bool is_minor = false;    ///< Most real plugins run into it, and lose little. Text output only counts these.
};

namespace budget {

// The heap, in one script.

inline constexpr Budget paged_blocks{
  "paged-blocks", "memory", 12288,
  "Heap blocks at a time that lie against a page that faults. Each further place in the code still gets a few.",
  "only {done} of {wanted} heap blocks lay against a page that faults, so only writes past the others were seen"};
inline constexpr Budget library_blocks{
  "library-blocks",
  "memory",
  256,
  "The same, for blocks that other libraries allocate deep in their own code",
  "only writes were watched past {left} of the {wanted} heap blocks that other libraries allocated",
  true};
inline constexpr Budget closed_blocks{
  "closed-blocks",
  "memory",
  64,
  "Blocks of under 64 KiB that are shut when one call frees them; 64 times as many in an exact script",
  "only {done} of {wanted} heap blocks were shut when a call freed them",
  true};
inline constexpr Budget block_tails{
  "block-tails",
  "memory",
  48,
  "Traps for watching the very end of blocks whose size is no multiple of 16; 64 times as many in an exact script",
  "reads of up to 15 bytes past a heap block were not always seen, for {left} of {wanted} blocks of odd size",
  true};
inline constexpr Budget heap_room{
  "heap-room", "memory", 65536, "MiB of addresses for the guarded heap, or as many as the system grants",
  "the system left no room to guard {left} of {wanted} heap blocks; ulimit -v or vm.max_map_count may be why"};
inline constexpr Budget junk{"junk",
                             "memory/uninitialised",
                             4U << 20U,
                             "Bytes at the start of a fresh heap block that are filled with junk",
                             "only {done} of the {wanted} bytes of a heap block were filled with junk",
                             true};

// The other monitors, in one script.

inline constexpr Budget realtime_places{
  "realtime-places", "realtime", 256, "Places from which the audio calls use the heap, a lock or the system",
  "the audio calls break their promise in over {done} places, and the rest were not followed"};
inline constexpr Budget realtime_stacks{
  "realtime-stacks",
  "realtime",
  200,
  "Such calls in one step whose stacks are read, beside 16 in each further block",
  "the audio calls make more than {done} forbidden calls in one step, and the rest were not followed",
  true};
inline constexpr Budget static_writes{
  "static-writes",
  "thread/shared-data",
  24,
  "Writes to one page of static data that are followed in one call",
  "after {done} writes to one page of static data, the rest of that call's writes to it were not followed",
  true};
inline constexpr Budget static_variables{"static-variables", "thread/shared-data", 2048,
                                         "Writes to static data that are followed for one instance",
                                         "only the first {done} writes of an instance to static data were followed"};
inline constexpr Budget holds{"holds", "races", 64, "Places at which one call is held while another goes on",
                              "a call was held at only its first {done} places, so a race behind those may be missed"};
inline constexpr Budget held_traps{
  "held-traps",
  "races",
  4000,
  "Traps and changes of protection for finding those places in one call",
  "a call touched shared memory over {done} times, and from there on was held only where it freed or unlocked",
  true};
inline constexpr Budget held_blocks{"held-blocks",
                                    "races",
                                    48,
                                    "Heap blocks that both calls use, and that are watched for such places",
                                    "only {done} of the {wanted} heap blocks that two calls share were watched",
                                    true};
inline constexpr Budget journal{"journal", "run", 80, "MiB that can be recorded of one script",
                                "the plugin did more in one script than fits into {done} MiB of records"};
inline constexpr Budget scratch{"scratch",
                                "run",
                                32,
                                "MiB of its own files that a plugin may keep in the scratch folder between scripts",
                                "the plugin's files took {wanted} MiB of the scratch folder, which was emptied",
                                true};

// What is played.

inline constexpr Budget long_play{"long-play",
                                  "endurance",
                                  200,
                                  "Seconds of sound and silence in one go. The dearer the plugin's code, the fewer.",
                                  "long play lasted {done} of {wanted} s, as the plugin runs much code",
                                  true};
inline constexpr Budget marked_values{
  "marked-values", "controls", 2400, "Scale points and integer steps that are tried",
  "only about {done} of {wanted} scale points and integer steps were tried, which the seed chose"};
inline constexpr Budget corner_settings{
  "corner-settings",
  "controls",
  2000,
  "Settings of controls in all the random sets of extremes together",
  "only {done} of {wanted} random sets of extremes were tried, as the plugin has many controls",
  true};
inline constexpr Budget pair_work{
  "pair-work",
  "pairs",
  250000,
  "Work for the sound in the scripts that pair host settings, extremes and events; 16 times as much at `deep`",
  "each pair of a host setting and an extreme was played for {done} of {wanted} ms, as the plugin runs much code",
  true};
inline constexpr Budget parameter_types{"parameter-types", "parameters", 11,
                                        "Types of parameter that can be set: Float, Double, Int, Long, Bool, String, "
                                        "Path, URID, URI, Vector and Chunk",
                                        "{left} of {wanted} writable parameters were never set, for their types"};
inline constexpr Budget dropped_keys{"dropped-keys",
                                     "state",
                                     16,
                                     "Keys that are each left out of a restored state; 16 times as many at `deep`",
                                     "only {done} of the {wanted} keys of the state were each left out",
                                     true};
inline constexpr Budget alterations{"alterations",
                                    "state",
                                    32,
                                    "Other sizes, types and values in a restored state; 16 times as many at `deep`",
                                    "only {done} of {wanted} alterations of the state were tried in turn",
                                    true};
inline constexpr Budget own_classes{
  "own-classes",
  "fuzzing",
  48,
  "URIs of the plugin's own that are each sent as the class of an object; 16 times as many at `deep`",
  "only {done} of the plugin's {wanted} own URIs were sent in turn as the class of an object",
  true};
inline constexpr Budget files_at_once{
  "files-at-once",
  "parameters",
  16,
  "Path parameters that hold a file while state and the worker are tried",
  "only {done} of {wanted} path parameters held a file while state and the worker were tried",
  true};
inline constexpr Budget samples{"samples", "files", 24,
                                "Files from the bundle and from folders that are offered, at most 4 of one kind",
                                "only {done} of {wanted} files were offered to path parameters; --sample names more"};
inline constexpr Budget presets{"presets", "presets", 48, "Presets that are played; 16 times as many at `deep`",
                                "only {done} of the {wanted} presets were played, which the seed chose"};
inline constexpr Budget search_work{
  "search-work", "fuzzing", 500000,
  "Work for the search, in about microseconds of a slow machine; 16 times as much at `deep`",
  "the search ran out of work after {done} scripts while it still got further; --level deep or --duration goes on"};
inline constexpr Budget search_patience{
  "search-patience",
  "fuzzing",
  150000,
  "Work after which a search that gets no further ends; a quarter of it if no comparison is in its way",
  "the search ended after {done} scripts, as the last of them got no further",
  true};
inline constexpr Budget guess_work{
  "guess-work",
  "fuzzing",
  100000,
  "Work for the search among altered states and the plugin's own messages; 16 times as much at `deep`",
  "the search among altered states and the plugin's own messages ended after {done} scripts",
  true};
inline constexpr Budget search_time{
  "search-time", "fuzzing", 6, "Timeouts that the search may take by the clock; 16 times as many at `deep`",
  "the search was stopped after {done} scripts, as the plugin is very slow; a longer --timeout lets it go on"};
inline constexpr Budget tour_work{
  "tour-work", "comparisons", 40000,
  "Work for playing once what the search reached, before each oracle plays it again; 16 times as much at `deep`",
  "the comparisons saw only {done} of the {wanted} scripts that reached new code; --level deep shows them more"};
inline constexpr Budget leak_trials{"leak-trials", "memory/leak", 8,
                                    "Further scripts that are played under LeakSanitizer since they kept memory",
                                    "only {done} of {wanted} scripts that kept memory were searched for leaks"};

// Listening.

inline constexpr Budget listening_work{
  "listening-work",
  "listening",
  400000,
  "Work after which a plugin is listened to with no further settings; 16 times as much at `deep`. The defaults are "
  "always heard.",
  "beside its defaults, the plugin was listened to with {done} of {wanted} settings; --level deep hears more",
  true};
inline constexpr Budget release{
  "release", "audio/stuck-note", 10, "Seconds that a note gets to die away",
  "a note still sounds {done} s after its note-off, so the ways of ending it were not tried"};
inline constexpr Budget moves_under_notes{
  "moves-under-notes",
  "audio/stuck-note",
  8,
  "Scripts among which switches and menus are shared, to be moved under a held note",
  "{wanted} switches and menus were moved under a held note in {done} groups, and not one by one",
  true};
inline constexpr Budget control_orders{
  "control-orders",
  "audio/stale-control",
  8,
  "Orders in which the controls are set late, and controls that are set by themselves",
  "the {wanted} controls were set in only {done} orders",
  true};
inline constexpr Budget moved_controls{"moved-controls",
                                       "audio/click",
                                       16,
                                       "Continuous controls that are moved to listen for steps",
                                       "only {done} of {wanted} continuous controls were moved to listen for steps",
                                       true};
inline constexpr Budget growth{
  "growth", "audio/non-finite", 120, "Seconds for which an output that rises in silence is followed",
  "an output rises in silence, but would take {wanted} s to be far above full scale, and was given {done}"};

// Records of sound, and cost.

inline constexpr Budget recorded_work{
  "recorded-work",
  "sound",
  450000,
  "Work for playing each take of a record once, beside the author's own",
  "only {done} of {wanted} takes were tried for the record, as the plugin is dear to play or has many outputs",
  true};
inline constexpr Budget recorded_text{"recorded-text",
                                      "sound",
                                      320,
                                      "KiB of text for those takes. Reaching it is reported as `recorded-work`.",
                                      "the record's text reached {done} KiB",
                                      true};
inline constexpr Budget recorded_dials{
  "recorded-dials",
  "sound",
  80,
  "Per cent of those two that may be used once the controls have their takes",
  "the controls had {done} takes instead of {wanted}, so some were turned together, or had only some of their values",
  true};
inline constexpr Budget recorded_sound{
  "recorded-sound",
  "sound",
  480,
  "KiB of sound to listen to in a record",
  "the record has sound to listen to for {done} of its {wanted} takes; all of them are compared",
  true};
inline constexpr Budget recorded_state{"recorded-state", "sound", 128, "KiB of saved state in a record",
                                       "the record keeps no session, as the state takes {wanted} KiB"};
inline constexpr Budget recorded_paths{"recorded-paths",
                                       "sound",
                                       0,
                                       "Properties with paths in a record's session",
                                       "{left} of the {wanted} properties of the session hold paths, and were left out",
                                       true};
inline constexpr Budget recorded_messages{
  "recorded-messages",
  "sound",
  256,
  "MIDI messages that are kept of one output in a take. The rest are counted.",
  "only the first {done} of {wanted} MIDI messages of a take were compared one by one",
  true};
inline constexpr Budget recorded_plays{"recorded-plays",
                                       "sound",
                                       8,
                                       "Plays that show what stays the same in a take that does not repeat itself",
                                       "what stays the same in a take was judged from {done} plays",
                                       true};
inline constexpr Budget compared_plays{"compared-plays",
                                       "sound",
                                       6,
                                       "Plays that such a take gets to come near its record",
                                       "a take was played {done} times",
                                       true};
inline constexpr Budget counted_instructions{
  "counted-instructions",
  "realtime/cost",
  100000,
  "Instructions that are counted in the block that a record keeps the work of",
  "even a block of 4 frames takes over {done} instructions, so the record keeps no measure of work",
  true};
inline constexpr Budget timed_settings{"timed-settings",
                                       "cost",
                                       12,
                                       "Settings among which the dearest is sought",
                                       "the dearest setting was sought among {done} of {wanted}",
                                       true};

// UIs.

inline constexpr Budget ui_controls{"ui-controls",
                                    "ui",
                                    256,
                                    "Controls that a UI is told other values of",
                                    "a UI was told other values of only {done} of {wanted} controls",
                                    true};
inline constexpr Budget ui_places{
  "ui-places",
  "ui",
  96,
  "Places in a UI that are each dragged and clicked; 16 times as many at `deep`",
  "only {done} of the {wanted} places in a UI that look like controls were tried; --level deep tries more",
  true};
inline constexpr Budget ui_gestures{
  "ui-gestures",
  "ui",
  256,
  "Further gestures at the places that answered; 16 times as many at `deep`",
  "{left} of {wanted} further gestures in a UI were not tried; --level deep tries more",
  true};
inline constexpr Budget ui_endings{"ui-endings", "ui", 12, "Scripts of gestures that may end early",
                                   "{done} scripts of gestures ended early, and the rest of that UI was not tried"};
inline constexpr Budget ui_time{
  "ui-time", "ui", 3, "Timeouts that the gestures in one UI may take by the clock; 16 times as many at `deep`",
  "a UI is so slow that it got only {done} gestures; a longer --timeout gives it more"};
inline constexpr Budget ui_breakpoints{
  "ui-breakpoints",
  "ui",
  1,
  "Scripts that may fail only with breakpoints in a UI, before there are none",
  "a script ended early only with breakpoints in the UI, so later gestures were steered by its writes alone",
  true};
inline constexpr Budget ui_shrinking{"ui-shrinking",
                                     "reproducers",
                                     24,
                                     "Scripts for shrinking a finding in a UI. Reaching it is reported as `shrinking`.",
                                     "shrinking ran out of its {done} tries",
                                     true};
inline constexpr Budget ui_plays{
  "ui-plays",
  "reproducers",
  2,
  "What `steady-plays` and `rare-plays` are for a script with a UI. Reaching it is reported as those.",
  "a script with a UI was played {done} more times",
  true};

// Following up.

inline constexpr Budget searched_memory{
  "searched-memory",
  "carriers",
  8,
  "MiB of an instance's memory that are searched for what carries a fault, beside zeros",
  "only the first {done} MiB of the instance were searched for the members that carry a fault",
  true};
inline constexpr Budget carrier_plays{
  "carrier-plays",
  "carriers",
  48,
  "Scripts for narrowing down what carries a fault; an eighth of that without debug information",
  "{wanted} members were tried in {done} groups, so some that are named as carrying a fault may not",
  true};
inline constexpr Budget retries{"retries",
                                "run",
                                5,
                                "Times that a script which ends early is played again without the cause",
                                "a script still ended early when it had been played {done} more times",
                                true};
inline constexpr Budget stalls{
  "stalls", "run", 6, "Scripts that may run into the time or memory limit",
  "the plugin keeps running into the time or memory limit, so {left} of {wanted} scripts were not played"};
inline constexpr Budget restless_plays{
  "restless-plays", "threads", 2, "Scripts in which the host waits in vain for the plugin's threads to rest",
  "a thread of the plugin's never rests, so calls no longer waited for it, and results may depend on the load"};
inline constexpr Budget shared_failures{
  "shared-failures",
  "fuzzing",
  3,
  "Scripts that may fail only because others came before them in the process",
  "the plugin fails after other scripts in one process, so each got its own, and the search had fewer",
  true};
inline constexpr Budget heap_failures{
  "heap-failures", "memory", 3,
  "Scripts that may fail only on the guarded heap, with no fault to show for it, before all get a gentler one",
  "{wanted} scripts ended early only on the guarded heap, and were played on a gentler one, which sees less"};
inline constexpr Budget set_up_breakpoints{
  "set-up-breakpoints", "coverage", 1, "Scripts that may fail only because of breakpoints, before those are lifted",
  "the plugin reads its own code, so only its audio calls and its work were followed"};
inline constexpr Budget breakpoints{"breakpoints", "coverage", 1,
                                    "The same once only the audio calls have breakpoints, before there are none",
                                    "the plugin does not run with breakpoints, so the search was blind"};
inline constexpr Budget shrinking{
  "shrinking",
  "reproducers",
  150,
  "Scripts for shrinking one finding: 60 at `quick` and 500 at `deep`, and fewer after ten findings or 1000 ports",
  "shrinking ran out of its {done} tries, so a reproducer may be longer than it need be",
  true};
inline constexpr Budget steady_plays{
  "steady-plays",
  "reproducers",
  24,
  "Times that a finding has to recur to count as steady. A dear script gets fewer.",
  "a finding was played again only {done} of {wanted} times, so it may be intermittent without saying so",
  true};
inline constexpr Budget rare_plays{
  "rare-plays", "run", 240, "Fresh processes for a suspect that does not fail at once. A dear script gets fewer.",
  "a script failed once, but in none of {done} fresh processes, so that is not reported"};

inline constexpr std::array all{&paged_blocks,
                                &library_blocks,
                                &closed_blocks,
                                &block_tails,
                                &heap_room,
                                &junk,
                                &realtime_places,
                                &realtime_stacks,
                                &static_writes,
                                &static_variables,
                                &holds,
                                &held_traps,
                                &held_blocks,
                                &journal,
                                &scratch,
                                &long_play,
                                &marked_values,
                                &corner_settings,
                                &pair_work,
                                &parameter_types,
                                &dropped_keys,
                                &alterations,
                                &own_classes,
                                &files_at_once,
                                &samples,
                                &presets,
                                &search_work,
                                &search_patience,
                                &guess_work,
                                &search_time,
                                &tour_work,
                                &leak_trials,
                                &listening_work,
                                &release,
                                &moves_under_notes,
                                &control_orders,
                                &moved_controls,
                                &growth,
                                &recorded_work,
                                &recorded_text,
                                &recorded_dials,
                                &recorded_sound,
                                &recorded_state,
                                &recorded_paths,
                                &recorded_messages,
                                &recorded_plays,
                                &compared_plays,
                                &counted_instructions,
                                &timed_settings,
                                &ui_controls,
                                &ui_places,
                                &ui_gestures,
                                &ui_endings,
                                &ui_time,
                                &ui_breakpoints,
                                &ui_shrinking,
                                &ui_plays,
                                &searched_memory,
                                &carrier_plays,
                                &retries,
                                &stalls,
                                &restless_plays,
                                &shared_failures,
                                &heap_failures,
                                &set_up_breakpoints,
                                &breakpoints,
                                &shrinking,
                                &steady_plays,
                                &rare_plays};

/// What `deep` multiplies by, where a row says so.
inline constexpr std::uint64_t deep_factor = 16;
/// The same for a script on the exact heap.
inline constexpr std::uint64_t exact_factor = 64;

/// Null if there is no such row.
constexpr const Budget* named(std::string_view name)
{
  for (const Budget* row : all) {
    if (row->name == name) {
      return row;
    }
  }
  return nullptr;
}

} // namespace budget
} // namespace lv2check
