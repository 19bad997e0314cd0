//#if midi send
// ---- Events, which go into the next block ----

static void send_atom(uint32_t port, uint32_t frame, const char* type, uint32_t size, const void* body)
{
  push(&current->events, (Message){.port = port, .time = frame, .type = urid(type), .size = size}, body);
}

//#end
//#if send
static LV2_Atom_Forge forge;
static LV2_Atom_Forge_Frame object;
static uint64_t forged[1 << 14];

__attribute__((unused)) static void begin_object(const char* type)
{
  lv2_atom_forge_init(&forge, &map_feature);
  lv2_atom_forge_set_buffer(&forge, (uint8_t*)forged, sizeof forged);
  lv2_atom_forge_object(&forge, &object, 0, urid(type));
}

__attribute__((unused)) static void add(const char* key, const char* type, uint32_t size, const void* value)
{
  lv2_atom_forge_key(&forge, urid(key));
  lv2_atom_forge_atom(&forge, size, urid(type));
  lv2_atom_forge_write(&forge, value, size);
}

#define ADD(key, type, c_type, value) add(key, type, sizeof(c_type), &(c_type){value})

__attribute__((unused)) static void send_object(uint32_t port, uint32_t frame)
{
  send_atom(port, frame, LV2_ATOM__Object, ((LV2_Atom*)forged)->size, (LV2_Atom*)forged + 1);
}

//#end
//#if file
typedef enum { WAV, EMPTY, MISSING, NAMED } File;

// A tenth of a second of a tone, an empty file, none at all, or one whose name is relative to the bundle.
static void add_path(const char* key, File kind, const char* name)
{
  char path[8192];
  snprintf(path, sizeof path, "%s%s", *name == '/' ? "" : bundle, name);
  if (kind != NAMED) {
    char* const made = make_path(NULL, name);
    snprintf(path, sizeof path, "%s", made);
    free(made);
  }
  FILE* const file = kind == WAV || kind == EMPTY ? fopen(path, "wb") : NULL;
  if (file && kind == WAV) {
    fwrite("RIFF\xA4\x25\0\0WAVEfmt \x10\0\0\0\1\0\1\0\x80\xBB\0\0\0\x77\1\0\2\0\x10\0data\x80\x25\0\0", 44, 1, file);
    for (uint64_t frame = 0; frame < 4800; ++frame) {
      fwrite(&(int16_t){(int16_t)(sample_of(TONE, 0, frame) * 32767)}, 2, 1, file);
    }
  }
  if (file) {
    fclose(file);
  }
  add(key, LV2_ATOM__Path, (uint32_t)strlen(path) + 1, path);
}

//#end
//#if save restore reopen restore-default-state
// ---- State ----

static Property* saves[3]; // The latest first.
static float saved_controls[COUNT(PORTS)];
static size_t saved_count;

static const LV2_State_Interface* state_interface(void)
{
  return descriptor->extension_data ? descriptor->extension_data(LV2_STATE__interface) : NULL;
}

static const Property* find_property(const Property* state, uint32_t key)
{
  while (state->key && state->key != key) {
    ++state;
  }
  return state->key ? state : NULL;
}

static const LV2_Feature* const* state_features(bool has_worker)
{
  static LV2_Feature all[] = {{LV2_WORKER__schedule, NULL}, {LV2_STATE__mapPath, &map_path_feature},
                              {LV2_STATE__makePath, &make_path_feature}, {LV2_STATE__freePath, &free_path_feature}};
  static const LV2_Feature* const list[] = {&all[0], &all[1], &all[2], &all[3], NULL};
  all[0].data = &current->schedule;
  return has_worker ? list : list + 1;
}

static void judge_status(LV2_State_Status status)
{
  (void)status;
//#if state/status
  if (status != LV2_STATE_SUCCESS) {
    FAULT("save() or restore() returns %d", status);
  }
//#end
}

static bool is_in_state_call, state_is_saved;

static void judge_callback(void)
{
//#if state/lifetime
  if (!is_in_state_call) {
    FAULT("store() or retrieve() is called after the call that it came with has returned");
  }
//#end
}

static LV2_State_Status store(void* handle, uint32_t key, const void* value, size_t size, uint32_t type, uint32_t flags)
{
  (void)handle;
  judge_callback();
  const bool is_whole = unmap(NULL, key) && unmap(NULL, type) && (value || size == 0);
//#if state/property
  if (!is_whole || !strchr(unmap(NULL, key), ':') || size == 0 || !(flags & LV2_STATE_IS_POD)) {
    FAULT("save() stores a property that has no URI as its key, no type or no bytes, or is not plain data");
  }
//#end
  if (!is_whole) {
    return LV2_STATE_ERR_UNKNOWN;
  }
  const Property* const earlier = find_property(saves[0], key);
  const size_t index = earlier ? (size_t)(earlier - saves[0]) : saved_count++;
  saves[0] = __libc_realloc(saves[0], (saved_count + 1) * sizeof(Property));
  saves[0][index] = (Property){key, type, size, memcpy(host_memory(size), size ? value : "", size), flags};
  saves[0][saved_count].key = 0;
  return LV2_STATE_SUCCESS;
}

__attribute__((unused)) static void save(void)
{
  LV2_State_Status status = LV2_STATE_SUCCESS;
  saves[2] = saves[1], saves[1] = saves[0], saves[0] = host_memory(sizeof(Property)), saved_count = 0;
  if (state_interface()) {
    is_in_state_call = true;
    CALL(status = state_interface()->save(current->handle, store, NULL, LV2_STATE_IS_POD | LV2_STATE_IS_PORTABLE, state_features(false)));
    is_in_state_call = false;
  }
  judge_status(status);
  for (size_t port = 0; port < COUNT(PORTS); ++port) {
    saved_controls[port] = current->buffers[port].value;
  }
}

static const void* retrieve(void* state, uint32_t key, size_t* size, uint32_t* type, uint32_t* flags)
{
  judge_callback();
  const Property* const property = find_property(state, key);
  if (property && size) *size = property->size;
  if (property && type) *type = property->type;
  // What comes from the data has no flags of its own.
  const uint32_t usual = LV2_STATE_IS_POD | (property && property->type == urid(LV2_ATOM__Path) ? 0 : LV2_STATE_IS_PORTABLE);
  if (property && flags) *flags = state_is_saved ? property->flags : usual;
  return property ? property->value : NULL;
}

// The values last only as long as the call.
__attribute__((unused)) static void restore(const Property* state)
{
  size_t count = 0, room = 16;
  state_is_saved = state == saves[0];
  while (state[count].key) {
    room += state[count++].size + 16;
  }
  Property* const copy = memcpy(host_memory((count + 1) * sizeof *copy), state, count * sizeof *copy);
  char *const pages = guarded_pages(&room), *next = pages;
  for (Property* property = copy; property->key; next += property++->size / 16 * 16 + 16) {
    property->value = memcpy(next, property->value, property->size);
  }
  LV2_State_Status status = LV2_STATE_SUCCESS;
  if (state_interface()) {
    is_in_state_call = true;
    CALL(status = state_interface()->restore(current->handle, retrieve, copy, 0, state_features(RESTORES_WITH_WORKER)));
    is_in_state_call = false;
  }
  judge_status(status);
  mprotect(pages, room, PROT_NONE);
  do_work(current, 0);
}

__attribute__((unused)) static void restore_saved(void)
{
  for (uint32_t port = 0; port < COUNT(PORTS); ++port) {
    if (PORTS[port].flags & INPUT) {
      set(port, saved_controls[port]);
    }
  }
  restore(saves[0]);
}

//#end
//#if reopen
// What closing a session and opening it again does.
static void reopen(void)
{
  const Instance old = *current;
  save();
  if (old.is_active) {
    deactivate();
  }
  cleanup();
  instantiate();
  if (DEFAULT_STATE[0].key) {
    restore(DEFAULT_STATE);
  }
  restore_saved();
  current->signal = old.signal;
  if (old.is_connected) {
    connect_all(old.connection, old.misalignment);
  }
  if (old.is_active) {
    activate();
  }
}

//#end
//#if state/round-trip state/deactivate
static bool holds(const Property* state, const Property* property)
{
  const Property* const same = find_property(state, property->key);
  return same && same->type == property->type && same->size == property->size &&
         memcmp(same->value, property->value, same->size) == 0;
}

// What held still from the first of the last three saves to the second has to be the same in the third.
static void judge_saves(void)
{
  for (const Property* property = saves[1]; saves[2] && property->key; ++property) {
    if (holds(saves[2], property) && !holds(saves[0], property)) {
      FAULT("%s has changed or is gone", unmap(NULL, property->key));
    }
  }
}

//#end
