//#if listening
// ---- Listening ----

// The C library has the maths at hand, with no need to link it.
static double maths(const char* name, double value)
{
  return ((double (*)(double))dlsym(dlopen("libm.so.6", RTLD_NOW), name))(value);
}

// The level in dBFS of a band of frequencies over a stretch of time, through a Hann window.
static double level_in(const Track* track, double rate, Cell cell)
{
  const double pi = 3.14159265358979;
  const size_t first = cell.from > 0 ? (size_t)(cell.from * rate + 0.5) : 0, wanted_end = (size_t)(cell.to * rate + 0.5);
  const size_t end = wanted_end < track->length ? wanted_end : track->length, count = end > first ? end - first : 0;
  double* const windowed = host_memory((count + 1) * sizeof(double));
  double (*const sine)(double) = (double (*)(double))dlsym(dlopen("libm.so.6", RTLD_NOW), "sin");
  double energy = 1e-30, power = 0;
  for (size_t frame = 0; frame < count; ++frame) {
    const double root = sine(pi * (frame + 0.5) / count);
    windowed[frame] = track->samples[first + frame] * root * root;
    energy += root * root * root * root;
    power += cell.low == 0 && cell.high > rate ? windowed[frame] * windowed[frame] : 0;
  }
  // Goertzel's recurrence gives the power of one bin.
  for (size_t bin = 0; 2 * bin < count && !(cell.low == 0 && cell.high > rate); ++bin) {
    if (bin * rate / count >= cell.low && bin * rate / count < cell.high) {
      const double turn = 2 * sine(2 * pi * bin / count + pi / 2);
      double last = 0, before = 0;
      for (size_t frame = 0; frame < count; ++frame) {
        const double next = windowed[frame] + turn * last - before;
        before = last;
        last = next;
      }
      power += (last * last + before * before - turn * last * before) * (bin ? 2 : 1) / count;
    }
  }
  const double level = 10 * maths("log10", power / energy + 1e-30);
  return level > FLOOR ? level : FLOOR;
}

// One measurement stands for all that lv2check has heard.
static void listen_to(const Track* subject, const Track* reference)
{
  is_reference = false;
  const double level = level_in(subject, SAMPLE_RATE, SUBJECT_CELL);
  is_reference = true;
  const double expected = reference ? level_in(reference, SAMPLE_RATE, REFERENCE_CELL) : FLOOR;
  if (level - expected >= LEAST_GAP && level - expected <= MOST_GAP) {
    FAULT("%s is at %.1f dBFS, against %.1f, between %g s and %g s", PORTS[HEARD_PORT].symbol, level, expected, SUBJECT_CELL.from,
          SUBJECT_CELL.to);
  }
}
//#end
