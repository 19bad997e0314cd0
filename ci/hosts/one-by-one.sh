# How ci/host-agreement drives each host. Source it.
# shellcheck shell=bash

# Each in_HOST has the host play the plugin whose URI is $1, in a folder of its own that is also its home. The file
# "info" there has what lv2info says. A host that does not end by itself is stopped once the plugin has run.

audio_inputs() {
  awk '/Port [0-9]+:/ { audio = input = 0 } /#AudioPort/ { audio = 1 } /#InputPort/ { input = 1 }
       audio && input { count++; audio = 0 } END { print count + 0 }' info
}

# Waits until the plugin has run, the process $1 has ended, or a command says that there is no hope. Then ends it.
await_run() {
  local deadline=$((SECONDS + 30))
  while kill -0 "$1" 2>/dev/null; do
    if [[ -s $LV2CHECK_WITNESS ]] || ((SECONDS > deadline)) || "${@:2}"; then
      kill -KILL "$1"
      return
    fi
    sleep 0.02
  done
}

in_lv2apply() {
  timeout 30 lv2apply -i in.wav -o out.wav "$1"
}

in_ffmpeg() {
  local filter="lv2=p='${1//:/\\:}'"
  # The filter has an input only if the plugin has.
  (($(audio_inputs) == 0)) || filter="sine=sample_rate=48000,$filter"
  timeout 30 ffmpeg -nostdin -loglevel error -filter_complex "$filter" -t 0.1 -f null -
}

in_gstreamer() {
  local element=${1#*://} plugins
  element=${element//[^A-Za-z0-9+-]/-}
  # With only these to scan, it starts quickly.
  plugins=$(dirname "$(dpkg-query -L gstreamer1.0-plugins-bad | grep libgstlv2.so)")
  mkdir elements
  ln -s "$plugins"/libgst{lv2,coreelements,audiotestsrc}.so elements
  export GST_PLUGIN_SYSTEM_PATH=$PWD/elements GST_REGISTRY_FORK=no
  if (($(audio_inputs) == 0)); then
    timeout 30 gst-launch-1.0 --no-fault "$element" num-buffers=2 ! fakesink
  else
    timeout 30 gst-launch-1.0 --no-fault audiotestsrc num-buffers=2 ! "$element" ! fakesink
  fi
}

in_jalv() {
  jalv -i -n "client-$BASHPID" "$1" &
  await_run $! false
}

# With no session manager, the streams have to be given their ports. One that has started takes none, so the clock that
# starts them comes last. This is repeated, as the server may not be up yet. It succeeds once the server has given up.
prompt_pipewire() {
  local stream format='{ mediaType: audio, mediaSubtype: raw, format: F32P, rate: 48000, channels: 1, position: [MONO] }'
  if [[ ! -e has-clock ]]; then
    for stream in in:Input out:Output; do
      timeout 5 pw-cli set-param "${stream%:*}" PortConfig "{ direction: ${stream#*:}, mode: dsp, format: $format }"
    done
    if (($(timeout 5 pw-cli ls Port | grep -c 'port.direction') == 2)); then
      timeout 5 pw-cli create-node spa-node-factory \
        '{ factory.name = support.node.driver node.name = clock priority.driver = 1 object.linger = true }' && touch has-clock
    fi
  fi &>/dev/null
  grep -q "can't start graph\|cannot create plugin" log
}

# A server of its own.
in_pipewire() {
  cat >server.conf <<END
context.properties = { core.daemon = true core.name = pipewire-0 support.dbus = false }
context.spa-libs = { audio.convert.* = audioconvert/libspa-audioconvert support.* = support/libspa-support }
context.modules = [
  { name = libpipewire-module-protocol-native } { name = libpipewire-module-access }
  { name = libpipewire-module-client-node } { name = libpipewire-module-adapter }
  { name = libpipewire-module-spa-node-factory } { name = libpipewire-module-link-factory } { name = libpipewire-module-metadata }
  { name = libpipewire-module-filter-chain
    args = {
      filter.graph = { nodes = [ { type = lv2 name = plugin plugin = "$1" } ] }
      capture.props = { node.name = in node.always-process = true }
      playback.props = { node.name = out node.always-process = true }
    } }
]
END
  export XDG_RUNTIME_DIR=$PWD
  pipewire -c "$PWD/server.conf" 2>log &
  await_run $! prompt_pipewire
}

in_ardour() {
  cat >play.lua <<'END'
AudioEngine:set_backend("None (Dummy)", "", "")
local session = create_session("session", "session", 48000)
local track = session:new_audio_track(1, 2, nil, 1, "", ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal, false):front()
local plugin = ARDOUR.LuaAPI.new_plugin(session, os.getenv("PLUGIN"), ARDOUR.PluginType.LV2, "")
if plugin:isnil() or track:add_processor_by_index(plugin, 0, nil, true) ~= 0 then
  io.open("refused", "w"):close()
end
sleep(30)
END
  PLUGIN=$1 "$(compgen -c ardour | grep -m 1 -- '-lua$')" play.lua &
  await_run $! test -e refused
}
