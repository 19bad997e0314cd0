// ---- Judging what comes out ----

// What an output holds before each run.
static float unwritten_sample(void)
{
  return heap_junk ? 0.3141593f : 2.718282e-20f;
}
//#if atom/output atom/capacity atom/malformed atom/unmapped atom/event-time atom/midi

//#if atom/midi
static bool is_valid_midi(const uint8_t* bytes, uint32_t size)
{
  static const uint8_t system_sizes[] = {0, 2, 3, 2, 0, 0, 1, 0, 1, 0, 1, 1, 1, 0, 1, 1};
  if (size == 0 || bytes[0] < 0x80) {
    return false;
  }
  const bool is_exclusive = bytes[0] == 0xF0;
  for (uint32_t index = 1; index < size - is_exclusive; ++index) {
    if (bytes[index] >= 0x80) {
      return false;
    }
  }
  const uint32_t proper_size = bytes[0] > 0xF0 ? system_sizes[bytes[0] - 0xF0] : (bytes[0] & 0xE0) == 0xC0 ? 2 : 3;
  return is_exclusive ? bytes[size - 1] == 0xF7 : size == proper_size && (bytes[0] >> 4 != 9 || bytes[2] != 0);
}

//#end
//#if atom/malformed atom/unmapped
static bool is_sound_atom(const LV2_Atom* atom);

static bool is_utf8(const uint8_t* text)
{
  for (int following = 0; *text || following > 0; ++text) {
    if ((following > 0) != ((*text & 0xC0) == 0x80) || *text >= 0xF5) {
      return false;
    }
    following = following > 0 ? following - 1 : (*text >= 0xC0) + (*text >= 0xE0) + (*text >= 0xF0);
  }
  return true;
}

// The events, properties or elements from `start` on, each with `prefix` bytes before its atom.
static bool are_sound_members(const LV2_Atom* whole, uint32_t start, uint32_t prefix, bool has_keys)
{
  for (uint64_t at = start; at < whole->size;) {
    const char* const member = (const char*)(whole + 1) + at;
    const LV2_Atom* const atom = (const LV2_Atom*)(member + prefix);
    at += prefix + sizeof *atom;
    if (at > whole->size || at + atom->size > whole->size || (has_keys && !unmap(NULL, *(const uint32_t*)member)) ||
        !is_sound_atom(atom)) {
      return false;
    }
    at += lv2_atom_pad_size(atom->size);
  }
  return whole->size >= start;
}

static bool is_sound_atom(const LV2_Atom* atom)
{
  const uint32_t type = atom->type, size = atom->size, *const words = (const uint32_t*)(atom + 1);
  if (type == urid(LV2_ATOM__Int) || type == urid(LV2_ATOM__Float) || type == urid(LV2_ATOM__Bool)) {
    return size == 4;
  } else if (type == urid(LV2_ATOM__Long) || type == urid(LV2_ATOM__Double)) {
    return size == 8;
  } else if (type == urid(LV2_ATOM__URID)) {
    return size == 4 && (!words[0] || unmap(NULL, words[0]));
  } else if (type == urid(LV2_ATOM__String) || type == urid(LV2_ATOM__URI) || type == urid(LV2_ATOM__Path)) {
    return memchr(words, 0, size) && (type == urid(LV2_ATOM__Path) || is_utf8((const uint8_t*)words));
  } else if (type == urid(LV2_ATOM__Literal)) {
    return size > 8 && !(words[0] && words[1]) && memchr(words + 2, 0, size - 8) && is_utf8((const uint8_t*)(words + 2));
  } else if (type == urid(LV2_ATOM__Vector)) {
    const LV2_Atom child = {words[0], words[1]};
    return size >= 8 && child.size && (size - 8) % child.size == 0 &&
           (child.size == 4 || (child.type != urid(LV2_ATOM__Float) && child.type != urid(LV2_ATOM__Int)));
  } else if (type == urid(LV2_ATOM__Object) || type == urid(LV2_ATOM__Blank) || type == urid(LV2_ATOM__Resource)) {
    return are_sound_members(atom, 8, 8, true) && (!words[1] || unmap(NULL, words[1]));
  } else if (type == urid(LV2_ATOM__Sequence) || type == urid(LV2_ATOM__Tuple)) {
    return type == urid(LV2_ATOM__Tuple) ? are_sound_members(atom, 0, 0, false) : are_sound_members(atom, 8, 8, false);
  }
  return type ? unmap(NULL, type) != NULL : size == 0;
}

//#end
static void judge_events(const Port* port, const LV2_Atom_Sequence* sequence, uint32_t frames)
{
  (void)frames;
  const bool is_sequence = sequence->atom.type == urid(LV2_ATOM__Sequence) && sequence->atom.size >= 8;
//#if atom/output
  if (!is_sequence) {
    FAULT("%s holds no sequence after run()", port->symbol);
  }
//#end
  if (sequence->atom.size > port->capacity) {
    FAULT("%s has a size beyond its capacity", port->symbol);
  }
//#if atom/malformed atom/unmapped
  if (is_sequence && !is_sound_atom(&sequence->atom)) {
    FAULT("%s holds an atom that is malformed, or has a number that was never mapped", port->symbol);
  }
//#end
//#if atom/event-time
  const uint32_t unit = sequence->body.unit;
  const bool is_in_frames = !unit || unit == urid("http://lv2plug.in/ns/extensions/units#frame") || unit == urid(LV2_ATOM__frameTime);
  if (is_sequence && !is_in_frames && unit != urid("http://lv2plug.in/ns/extensions/units#beat") && unit != urid(LV2_ATOM__beatTime)) {
    FAULT("the time unit of %s is neither frames nor beats", port->symbol);
  }
  int64_t previous = 0;
//#end
  if (is_sequence) {
    LV2_ATOM_SEQUENCE_FOREACH (sequence, event) {
//#if atom/event-time
      if (is_in_frames && (event->time.frames < previous || event->time.frames >= (frames ? frames : 1))) {
        FAULT("%s has an event at frame %lld, which is out of order or outside the block", port->symbol, (long long)event->time.frames);
      }
      previous = event->time.frames;
//#end
//#if atom/midi
      if (event->body.type == urid(LV2_MIDI__MidiEvent) && !is_valid_midi((const uint8_t*)(event + 1), event->body.size)) {
        FAULT("%s has a MIDI message that is not valid", port->symbol);
      }
//#end
    }
  }
}
//#end
//#if comparison audio/bypass audio/latency

// The samples of the first instance's ports, in memory that child processes share.
typedef struct {
  size_t length;
  float samples[RECORDED_FRAMES + 1];
} Track;

static Track* tracks;

static Track* new_tracks(void)
{
  return mmap(NULL, COUNT(PORTS) * sizeof(Track), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
}

static void record(uint32_t port, const float* samples, uint32_t frames)
{
  if (tracks[port].length + frames <= RECORDED_FRAMES) {
    memcpy(tracks[port].samples + tracks[port].length, samples, frames * sizeof *samples);
    tracks[port].length += frames;
  }
}

__attribute__((unused)) static float magnitude(float value)
{
  return value < 0 ? -value : value;
}
//#end
//#if comparison

static void compare_from_here(void)
{
  for (size_t port = 0; port < COUNT(PORTS); ++port) {
    tracks[port].length = 0;
  }
}
//#end
//#if listening

// The track of a MIDI output is the number of notes that are on, with a blip for any other message of a channel.
static void record_notes(uint32_t port, const LV2_Atom_Sequence* sequence, uint32_t frames)
{
  static bool held[COUNT(PORTS)][16][128];
  static float count[COUNT(PORTS)];
  uint32_t frame = 0;
  float blip = 0;
  const bool is_sequence = sequence->atom.type == urid(LV2_ATOM__Sequence) && sequence->atom.size <= PORTS[port].capacity;
  for (const LV2_Atom_Event* event = lv2_atom_sequence_begin(&sequence->body);; event = lv2_atom_sequence_next(event)) {
    const bool is_end = !is_sequence || lv2_atom_sequence_is_end(&sequence->body, sequence->atom.size, event);
    for (; frame < frames && (is_end || frame < event->time.frames); ++frame, blip = 0) {
      record(port, &(float){count[port] + blip}, 1);
    }
    if (is_end) {
      return;
    }
    const uint8_t *const bytes = (const uint8_t*)(event + 1), kind = bytes[0] & 0xF0;
    if (event->body.type != urid(LV2_MIDI__MidiEvent) || event->body.size < 2 || kind == 0xF0) {
      continue;
    }
    blip = kind > 0x90 ? 0.25f : blip;
    for (int key = 0; key < 128; ++key) {
      bool* const is_held = &held[port][bytes[0] & 15][key];
      if ((kind <= 0x90 && key == bytes[1]) || (kind == 0xB0 && (bytes[1] == 120 || bytes[1] >= 123))) {
        count[port] -= *is_held;
        *is_held = kind == 0x90 && bytes[2];
        count[port] += *is_held;
      }
    }
  }
}
//#end
//#if same-samples

// Up to -80 dB, and -60 dB of the peak, two outputs count as the same.
static void compare(const Port* port, const Track* subject, const Track* reference)
{
  float peak = 0, gap = 0;
  for (size_t frame = 0; frame < subject->length && frame < reference->length; ++frame) {
    const float left = subject->samples[frame], right = reference->samples[frame];
    const bool is_unwritten = left == 0.3141593f || left == 2.718282e-20f || right == 0.3141593f || right == 2.718282e-20f;
    if (!is_unwritten && !isfinite(left) != !isfinite(right)) {
      FAULT("%s is finite in only one of the two renders, at frame %zu", port->symbol, frame);
    } else if (!is_unwritten && isfinite(left)) {
      peak = magnitude(right) > peak ? magnitude(right) : peak;
      gap = magnitude(left - right) > gap ? magnitude(left - right) : gap;
    }
  }
  if (gap > 1e-4f + 1e-3f * peak) {
    FAULT("%s differs from the reference by up to %g", port->symbol, gap);
  }
}
//#end
//#if audio/bypass audio/latency

// The track of the nth main audio input or output, or NULL.
static const Track* channel(int direction, int number)
{
  for (size_t port = 0; port < COUNT(PORTS); ++port) {
    if (PORTS[port].type == AUDIO && (PORTS[port].flags & (INPUT | SIDE_CHAIN)) == direction && number-- == 0) {
      return &tracks[port];
    }
  }
  return NULL;
}

static size_t reported_latency(void)
{
  for (size_t port = 0; port < COUNT(PORTS); ++port) {
    if (PORTS[port].flags & LATENCY) {
      return instances[0]->buffers[port].value > 0 ? (size_t)(instances[0]->buffers[port].value + 0.5f) : 0;
    }
  }
  return 0;
}
//#end
//#if audio/bypass

static bool passes_through(const Track* input, const Track* output, size_t delay)
{
  for (size_t frame = output->length - 2048; output->length >= 2048 + delay && frame < output->length; ++frame) {
    if (!(magnitude(output->samples[frame] - input->samples[frame - delay]) <= 0.02f)) {
      return false;
    }
  }
  return true;
}

static void judge_bypass(void)
{
  for (int number = 0; channel(INPUT, number) && channel(OUTPUT, number); ++number) {
    const Track *const input = channel(INPUT, number), *const output = channel(OUTPUT, number);
    if (!passes_through(input, output, 0) && !passes_through(input, output, reported_latency())) {
      FAULT("in bypass, output %d is not its input unchanged", number + 1);
    }
  }
}
//#end
//#if audio/latency

static void judge_latency(void)
{
  const Track *const input = channel(INPUT, 0), *const output = channel(OUTPUT, 0);
  size_t impulse = 0;
  for (size_t frame = 0; frame < input->length; ++frame) {
    impulse = input->samples[frame] == 1 ? frame : impulse;
  }
  size_t peak = impulse;
  for (size_t frame = impulse; frame < output->length; ++frame) {
    peak = magnitude(output->samples[frame]) > magnitude(output->samples[peak]) ? frame : peak;
  }
  if (magnitude((float)(peak - impulse) - (float)reported_latency()) > 1) {
    FAULT("an impulse is delayed by %zu frames, but the plugin reports %zu", peak - impulse, reported_latency());
  }
}
//#end

//#if realtime/denormals
static bool has_met_subnormal; // In the last block.

//#end
static void judge_output(const Port* port, const Buffer* buffer, uint32_t frames)
{
  (void)port, (void)buffer, (void)frames;
//#if atom/output atom/capacity atom/malformed atom/unmapped atom/event-time atom/midi
  if (port->type == EVENTS) {
    judge_events(port, buffer->address, frames);
  }
//#end
//#if audio/non-finite audio/unwritten
  const float* const samples = buffer->address;
  for (uint32_t frame = 0; (port->type == AUDIO || port->type == CV) && frame < frames; ++frame) {
//#if audio/non-finite
    if (!(samples[frame] > -4e7f && samples[frame] < 4e7f) && (!isfinite(samples[frame]) || IS_RUNAWAY)) {
      FAULT("%s is %g at frame %u", port->symbol, samples[frame], frame);
    }
//#end
//#if audio/unwritten
    if (samples[frame] == unwritten_sample() && !buffer->is_shared) {
      FAULT("%s is not written at frame %u", port->symbol, frame);
    }
//#end
  }
//#end
//#if realtime/denormals
  for (uint32_t frame = 0; port->type == AUDIO && frame < frames; ++frame) {
    has_met_subnormal |= fpclassify(((const float*)buffer->address)[frame]) == FP_SUBNORMAL;
  }
//#end
//#if audio/unwritten
  if (port->type == CONTROL && *samples == 1.2345e-30f && current->position >= 2 * SAMPLE_RATE) {
    FAULT("%s is never written", port->symbol);
  }
//#end
}
