#include "validator/runner/ui/x_server.hpp"

#include "validator/base/c_handle.hpp"
#include "validator/runner/monitors/recorder.hpp"
#include "validator/runner/playing/library.hpp"

#include <sys/uio.h>
#include <xcb/xcb.h>
#include <xcb/xcbext.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <span>

namespace lv2check::runner::x {
namespace {

void* xcb_library()
{
  static void* const library = dlopen("libxcb.so.1", RTLD_NOW);
  if (library == nullptr) {
    errno = ENOENT;
    give_up("cannot load libxcb.so.1");
  }
  return library;
}

template<class Reply>
CHandle<Reply, std::free> owned(Reply* reply)
{
  return CHandle<Reply, std::free>{reply};
}

#define XCB(name)                                                                                                      \
  ([] {                                                                                                                \
    static const auto function = find_function<decltype(&xcb_##name)>(xcb_library(), "xcb_" #name);                    \
    return function;                                                                                                   \
  }())
#define REQUEST(name, ...) XCB(name)(connection(), __VA_ARGS__)
/// It is null for an error, as when the window is gone.
#define REPLY(name, cookie) owned(XCB(name##_reply)(connection(), cookie, nullptr))
#define ASK(name, ...) REPLY(name, REQUEST(name, __VA_ARGS__))

xcb_connection_t* connection()
{
  static xcb_connection_t* const opened = XCB(connect)(nullptr, nullptr);
  if (XCB(connection_has_error)(opened) != 0) {
    errno = ECONNREFUSED;
    give_up("cannot reach the X server");
  }
  return opened;
}

/// What follows the fixed part of a reply.
template<class Element, class Reply>
std::span<const Element> tail_of(const Reply& reply, std::size_t count)
{
  return {reinterpret_cast<const Element*>(&reply + 1), count};
}

xcb_atom_t atom(std::string_view name)
{
  const auto reply = ASK(intern_atom, 0, static_cast<std::uint16_t>(name.size()), name.data());
  return reply ? reply->atom : 0;
}

std::vector<std::uint32_t> property(WindowId window, xcb_atom_t name)
{
  constexpr std::uint32_t most_words = 32;
  const auto reply = ASK(get_property, 0, window, name, XCB_GET_PROPERTY_TYPE_ANY, 0, most_words);
  if (!reply || reply->format != 32) {
    return {};
  }
  const auto words = tail_of<std::uint32_t>(*reply, reply->value_len);
  return {words.begin(), words.end()};
}

/// Two requests of extensions are all that is needed, and their libraries would be two more for users to install.
template<class Request>
unsigned send_to(xcb_extension_t& extension, std::uint8_t opcode, bool has_reply, Request request)
{
  // XCB keeps the first two for itself, and fills in the request's header.
  std::array<iovec, 3> parts{{{}, {}, {&request, sizeof request}}};
  const xcb_protocol_request_t kind{1, &extension, opcode, static_cast<std::uint8_t>(has_reply ? 0 : 1)};
  return REQUEST(send_request, has_reply ? XCB_REQUEST_CHECKED : 0, &parts[2], &kind);
}

std::vector<WindowInfo> describe_all(std::span<const WindowId> windows)
{
  std::vector<std::pair<xcb_get_window_attributes_cookie_t, xcb_get_geometry_cookie_t>> questions;
  questions.reserve(windows.size());
  for (const WindowId window : windows) {
    questions.emplace_back(REQUEST(get_window_attributes, window), REQUEST(get_geometry, window));
  }
  std::vector<WindowInfo> all;
  for (std::size_t index = 0; index < windows.size(); ++index) {
    const auto state = REPLY(get_window_attributes, questions[index].first);
    const auto shape = REPLY(get_geometry, questions[index].second);
    if (state && shape) {
      all.push_back({windows[index],
                     {{shape->x, shape->y}, shape->width, shape->height},
                     state->map_state == XCB_MAP_STATE_VIEWABLE,
                     state->override_redirect != 0});
    }
  }
  return all;
}

std::int16_t coordinate(std::int32_t value)
{
  return static_cast<std::int16_t>(value);
}

std::uint16_t extent(std::int32_t value)
{
  return static_cast<std::uint16_t>(value);
}

} // namespace

void sync()
{
  REPLY(get_input_focus, XCB(get_input_focus)(connection()));
  // These are only errors about windows that were gone.
  while (owned(XCB(poll_for_queued_event)(connection()))) {
  }
}

WindowId root()
{
  return XCB(setup_roots_iterator)(XCB(get_setup)(connection())).data->root;
}

std::optional<WindowInfo> describe(WindowId window)
{
  const std::vector<WindowInfo> found = describe_all({&window, 1});
  return found.empty() ? std::nullopt : std::optional{found.front()};
}

std::vector<WindowInfo> children_of(WindowId window)
{
  const auto tree = ASK(query_tree, window);
  return tree ? describe_all(tail_of<WindowId>(*tree, tree->children_len)) : std::vector<WindowInfo>{};
}

WindowId parent_of(WindowId window)
{
  const auto tree = ASK(query_tree, window);
  return tree ? tree->parent : 0;
}

SizeLimits size_limits(WindowId window)
{
  // The ICCCM lays these out.
  constexpr std::uint32_t has_least = 16;
  constexpr std::uint32_t has_most = 32;
  std::vector<std::uint32_t> hints = property(window, XCB_ATOM_WM_NORMAL_HINTS);
  hints.resize(9);
  const auto limit = [&](std::uint32_t flag, std::size_t word) {
    return (hints[0] & flag) != 0 ? std::max(static_cast<std::int32_t>(hints[word]), 0) : 0;
  };
  return {limit(has_least, 5), limit(has_least, 6), limit(has_most, 7), limit(has_most, 8)};
}

WindowId create_window(Area area)
{
  const WindowId window = XCB(generate_id)(connection());
  const std::uint32_t black = 0;
  REQUEST(create_window, XCB_COPY_FROM_PARENT, window, root(), coordinate(area.corner.x), coordinate(area.corner.y),
          extent(area.width), extent(area.height), 0, XCB_WINDOW_CLASS_INPUT_OUTPUT, XCB_COPY_FROM_PARENT,
          XCB_CW_BACK_PIXEL, &black);
  return window;
}

void destroy(WindowId window)
{
  REQUEST(destroy_window, window);
}

void set_visible(WindowId window, bool is_visible)
{
  (is_visible ? XCB(map_window) : XCB(unmap_window))(connection(), window);
}

void raise(WindowId window)
{
  const std::uint32_t mode = XCB_STACK_MODE_ABOVE;
  REQUEST(configure_window, window, XCB_CONFIG_WINDOW_STACK_MODE, &mode);
}

void resize(WindowId window, std::int32_t width, std::int32_t height)
{
  const std::array size{width, height};
  REQUEST(configure_window, window, XCB_CONFIG_WINDOW_WIDTH | XCB_CONFIG_WINDOW_HEIGHT, size.data());
}

void reparent(WindowId window, WindowId parent)
{
  REQUEST(reparent_window, window, parent, 0, 0);
}

void expose(WindowId window)
{
  REQUEST(clear_area, 1, window, 0, 0, 0, 0);
}

bool ask_to_close(WindowId window)
{
  static const xcb_atom_t protocols = atom("WM_PROTOCOLS");
  static const xcb_atom_t closing = atom("WM_DELETE_WINDOW");
  const std::vector<std::uint32_t> offered = property(window, protocols);
  if (std::find(offered.begin(), offered.end(), closing) == offered.end()) {
    return false;
  }
  const std::array<std::uint32_t, 8> message{XCB_CLIENT_MESSAGE | 32U << 8U, window, protocols, closing};
  REQUEST(send_event, 0, window, 0, reinterpret_cast<const char*>(message.data()));
  return true;
}

std::string pixels_of(Area area)
{
  const auto count = static_cast<std::size_t>(area.width) * static_cast<std::size_t>(area.height);
  std::string pixels(3 * count, '\0');
  const auto image = ASK(get_image, XCB_IMAGE_FORMAT_Z_PIXMAP, root(), coordinate(area.corner.x),
                         coordinate(area.corner.y), extent(area.width), extent(area.height), UINT32_MAX);
  char* next = pixels.data();
  for (const std::uint32_t pixel : image ? tail_of<std::uint32_t>(*image, std::min<std::size_t>(image->length, count))
                                         : std::span<const std::uint32_t>{}) {
    *next++ = static_cast<char>(pixel >> 16U);
    *next++ = static_cast<char>(pixel >> 8U);
    *next++ = static_cast<char>(pixel);
  }
  return pixels;
}

std::uint64_t pixmap_bytes(WindowId window)
{
  constexpr std::uint8_t query_client_pixmap_bytes = 3;
  static xcb_extension_t extension{"X-Resource", 0};
  const xcb_query_extension_reply_t* offer = REQUEST(get_extension_data, &extension);
  if (offer == nullptr || offer->present == 0) {
    return 0;
  }
  const unsigned question =
    send_to(extension, query_client_pixmap_bytes, true, std::array<std::uint32_t, 2>{0, window});
  const auto words = owned(static_cast<std::array<std::uint32_t, 8>*>(REQUEST(wait_for_reply, question, nullptr)));
  return words ? (*words)[2] + (std::uint64_t{(*words)[3]} << 32U) : 0;
}

std::string_view extension_name(std::uint8_t request)
{
  for (const std::string_view name :
       {"GLX", "MIT-SHM", "RANDR", "RENDER", "SHAPE", "SYNC", "XFIXES", "XInputExtension", "XKEYBOARD"}) {
    const auto offer = ASK(query_extension, static_cast<std::uint16_t>(name.size()), name.data());
    if (offer && offer->present != 0 && offer->major_opcode == request) {
      return name;
    }
  }
  return "an extension";
}

void fake(Input input, std::uint8_t detail, Point point)
{
  struct FakeInput {
    std::uint32_t header;
    Input type;
    std::uint8_t detail;
    std::uint32_t delay;
    WindowId root;
    std::array<std::uint32_t, 2> unused;
    std::array<std::int16_t, 2> point;
    std::array<std::uint32_t, 2> rest;
  };
  static_assert(sizeof(FakeInput) == 36);
  constexpr std::uint8_t fake_input = 2;
  static xcb_extension_t extension{"XTEST", 0};
  send_to(extension, fake_input, false,
          FakeInput{0, input, detail, 0, 0, {}, {coordinate(point.x), coordinate(point.y)}, {}});
}

std::uint8_t key_code(std::uint32_t keysym)
{
  constexpr std::uint8_t first_code = 8;
  constexpr std::uint8_t code_count = 248;
  static const auto map = ASK(get_keyboard_mapping, first_code, code_count);
  for (std::size_t key = 0; map && map->keysyms_per_keycode > 0 && key < code_count; ++key) {
    if (tail_of<xcb_keysym_t>(*map, map->length)[key * map->keysyms_per_keycode] == keysym) {
      return static_cast<std::uint8_t>(first_code + key);
    }
  }
  return 0;
}

#undef ASK
#undef REPLY
#undef REQUEST
#undef XCB

} // namespace lv2check::runner::x
