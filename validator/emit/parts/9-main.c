//#if comparison
// Each render has a process of its own.
static Track* render(void (*play)(void), int junk)
{
  int status = 0;
  tracks = new_tracks();
  heap_junk = junk;
  is_reference = play != script;
  if (fork() == 0) {
    set_up_options();
    load_library();
    play();
    _exit(0);
  }
  wait(&status);
  if (status != 0) {
    GIVE_UP("a render did not get to its end");
  }
  return tracks;
}

//#end
int main(int count, char** arguments)
{
  char* const target = count > 1 ? arguments[1] : (char*)BUNDLE;
  struct stat status;
  if (stat(target, &status) != 0) {
    GIVE_UP("there is no %s; give the bundle, or its library, as the argument", target);
  }
  char* const folder = realpath(S_ISDIR(status.st_mode) ? target : dirname(strdup(target)), NULL);
  snprintf(bundle, sizeof bundle, "%s/", folder);
  snprintf(library_path, sizeof library_path, "%s/%s", folder, S_ISDIR(status.st_mode) ? LIBRARY : basename(target));
  for (size_t index = 0; FIRST_URIS[index]; ++index) {
    urid(FIRST_URIS[index]);
  }
  fprintf(stderr, "Looking for %s\n", FINDING);
  set_up_options();
  watch_plugin();
//#if comparison
  const Track* const subject = render(script, HEAP_JUNK);
//#end
//#if reference
  const Track* const expected = render(reference, REFERENCE_HEAP_JUNK);
//#end
//#if same-samples
  for (size_t port = 0; port < COUNT(PORTS); ++port) {
    compare(&PORTS[port], &subject[port], &expected[port]);
  }
//#end
//#if listening
//#if reference
  listen_to(&subject[HEARD_PORT], &expected[HEARD_PORT]);
//#end
//#if no-reference
  listen_to(&subject[HEARD_PORT], NULL);
//#end
//#end
//#if audio/bypass audio/latency
  tracks = new_tracks();
//#end
//#if no-comparison
  load_library();
  script();
//#end
//#if memory/leak
  // What a library sets up once is no leak, but what each further instance loses is.
  script();
  const long after_two = live_blocks;
  script();
  const long after_three = live_blocks;
  script();
  if (after_three > after_two && live_blocks > after_three) {
    FAULT("each instance leaks %ld blocks", live_blocks - after_three);
  }
//#end
//#if state/round-trip state/deactivate
  judge_saves();
//#end
//#if audio/bypass
  judge_bypass();
//#end
//#if audio/latency
  judge_latency();
//#end
  fputs("The fault is gone.\n", stderr);
  _exit(0);
}
