"""A small LV2 host on lilv, which shares no code with lv2check. It has no sandbox."""

import ctypes as c
import struct

import numpy as np

CORE = "http://lv2plug.in/ns/lv2core#"
EXT = "http://lv2plug.in/ns/ext/"
lilv = c.CDLL("liblilv-0.so.0")
maths = c.CDLL("libm.so.6", c.RTLD_GLOBAL)
POINTER, U32 = c.c_void_p, c.c_uint32


class CannotPlay(Exception):
    pass


def call(name, *arguments, gives=POINTER):
    function = getattr(lilv, "lilv_" + name)
    function.restype = gives
    result = function(*arguments)
    return POINTER(result) if gives is POINTER else result


def pointers(*values):
    return (POINTER * len(values))(*(c.cast(value, POINTER).value if value else None for value in values))


def met_subnormal():
    """Reads and lowers the flag of x86-64 for a subnormal operand."""
    environment = (U32 * 8)()
    maths.fegetenv(environment)
    was_raised = environment[7] & 2
    environment[7] &= ~2
    maths.fesetenv(environment)
    return bool(was_raised)


class Instance:
    def __init__(self, bundle, uri, host):
        self.world = call("world_new")
        call("world_load_bundle", self.world, call("new_file_uri", self.world, None, (bundle + "/").encode()), gives=None)
        plugins = call("world_get_all_plugins", self.world)
        self.plugin = call("plugins_get_by_uri", plugins, self.node(uri))
        self.uris = []
        self.jobs = []
        self.responses = []
        self.instance = call("plugin_instantiate", self.plugin, c.c_double(host["sample_rate"]), self.features(host))
        if not self.instance:
            raise CannotPlay("no instance")
        descriptor, self.handle = c.cast(self.instance, c.POINTER(POINTER))[0:2]
        _, _, connect, self.activate, run, self.deactivate, _, extension = c.cast(descriptor, c.POINTER(POINTER))[0:8]
        self.run_block = c.CFUNCTYPE(None, POINTER, U32)(run)
        self.worker = None
        if extension and call("plugin_has_extension_data", self.plugin, self.node(EXT + "worker#interface"), gives=c.c_bool):
            self.worker = c.cast(c.CFUNCTYPE(POINTER, c.c_char_p)(extension)((EXT + "worker#interface").encode()), c.POINTER(POINTER))
        self.ports = [self.make_port(index, host) for index in range(call("plugin_get_num_ports", self.plugin, gives=U32))]
        for index, port in enumerate(self.ports):
            c.CFUNCTYPE(None, POINTER, U32, POINTER)(connect)(self.handle, index, port["buffer"].ctypes.data)

    def node(self, uri):
        return call("new_uri", self.world, uri.encode())

    def urid(self, uri):
        uri = uri.encode() if isinstance(uri, str) else uri
        if uri not in self.uris:
            self.uris.append(uri)
        return self.uris.index(uri) + 1

    def features(self, host):
        def queue(target):
            return c.CFUNCTYPE(c.c_int, POINTER, U32, POINTER)(lambda _, size, data: target.append(c.string_at(data, size)) or 0)

        self.respond = queue(self.responses)
        self.callbacks = [
            c.CFUNCTYPE(U32, POINTER, c.c_char_p)(lambda _, uri: self.urid(uri)),
            c.CFUNCTYPE(POINTER, POINTER, U32)(lambda _, urid: c.cast(self.uris[urid - 1], POINTER).value if 0 < urid <= len(self.uris) else None),
            queue(self.jobs),
        ]
        self.map, self.unmap, self.schedule = (pointers(None, callback) for callback in self.callbacks)
        self.numbers = {"buf-size#minBlockLength": c.c_int32(host["min_block"]), "buf-size#maxBlockLength": c.c_int32(host["max_block"]),
                        "buf-size#nominalBlockLength": c.c_int32(host["nominal_block"]), "buf-size#sequenceSize": c.c_int32(32768),
                        "parameters#sampleRate": c.c_float(host["sample_rate"])}
        self.options = c.create_string_buffer(b"".join(
            struct.pack("IIIIIP", 0, 0, self.urid(EXT + key), 4, self.urid(EXT + ("atom#Int" if "buf-size" in key else "atom#Float")), c.addressof(value))
            for key, value in self.numbers.items()) + bytes(32))
        data = {"urid#map": self.map, "urid#unmap": self.unmap, "worker#schedule": self.schedule, "options#options": self.options}
        names = [uri for uri in host["features"] if uri[len(EXT):] in data or "buf-size" in uri or "loadDefault" in uri or uri.startswith(CORE)]
        self.names = [name.encode() for name in names]
        self.entries = [pointers(text, data.get(name[len(EXT):])) for text, name in zip(self.names, names)]
        self.feature_list = pointers(*self.entries, None)
        return self.feature_list

    def make_port(self, index, host):
        port = call("plugin_get_port_by_index", self.plugin, U32(index))

        def is_a(uri):
            return call("port_is_a", self.plugin, port, self.node(uri), gives=c.c_bool)

        def number(name, otherwise):
            value = call("port_get", self.plugin, port, self.node(CORE + name))
            return call("node_as_float", value, gives=c.c_float) if value else otherwise

        kind = next((name for name in ("Audio", "Control", "CV") if is_a(CORE + name + "Port")), "Atom")
        designation = call("node_as_string", call("port_get", self.plugin, port, self.node(CORE + "designation")), gives=c.c_char_p) \
            if call("port_get", self.plugin, port, self.node(CORE + "designation")) else b""
        value = number("default", 0)
        scale = host["sample_rate"] if call("port_has_property", self.plugin, port, self.node(CORE + "sampleRate"), gives=c.c_bool) else 1
        value *= scale if value <= number("maximum", -1) else 1
        value = min(max(value, number("minimum", -1e30) * scale), number("maximum", 1e30) * scale)
        value = {b"enabled": 1, b"freeWheeling": float(host.get("free_wheeling", 0))}.get(designation.split(b"#")[-1], value)
        buffer = np.zeros(1 << 22, np.uint8) if kind == "Atom" else np.full(8192, value if kind != "Audio" else 0, np.float32)
        symbol = call("node_as_string", call("port_get_symbol", self.plugin, port), gives=c.c_char_p).decode()
        return {"kind": kind, "is_input": is_a(CORE + "InputPort"), "buffer": buffer, "symbol": symbol, "events": b""}

    def life(self, function):
        if function:
            c.CFUNCTYPE(None, POINTER)(function)(self.handle)

    def restore(self, uri):
        call("world_load_resource", self.world, self.node(uri), gives=c.c_int)
        state = call("state_new_from_world", self.world, self.map, self.node(uri))
        if not state:
            raise CannotPlay("no state")
        call("state_restore", state, self.instance, None, None, U32(0), self.feature_list, gives=None)

    def send_midi(self, index, frame, message):
        event = struct.pack("qII", frame, len(message), self.urid(EXT + "midi#MidiEvent")) + message
        self.ports[index]["events"] += event + bytes(-len(event) % 8)

    def run(self, frames):
        for port in self.event_ports:
            if port["is_input"]:
                atom = struct.pack("IIII", 8 + len(port["events"]), self.urid(EXT + "atom#Sequence"), 0, 0) + port["events"]
            else:
                atom = struct.pack("II", len(port["buffer"]) - 8, self.urid(EXT + "atom#Chunk"))
            port["buffer"][:len(atom)] = np.frombuffer(atom, np.uint8)
            port["events"] = b""
        met_subnormal()
        self.run_block(self.handle, frames)
        self.was_subnormal = met_subnormal()
        while self.worker and self.jobs:
            job = self.jobs.pop(0)
            c.CFUNCTYPE(c.c_int, POINTER, POINTER, POINTER, U32, c.c_char_p)(self.worker[0])(self.handle, self.respond, None, len(job), job)
        while self.worker and self.responses:
            response = self.responses.pop(0)
            c.CFUNCTYPE(c.c_int, POINTER, U32, c.c_char_p)(self.worker[1])(self.handle, len(response), response)
        if self.worker:
            self.life(self.worker[2])

    @property
    def event_ports(self):
        if "sequences" not in self.__dict__:
            self.sequences = [port for port in self.ports if port["kind"] == "Atom"]
        return self.sequences

    def midi_in(self, port):
        """The frames and the bytes of the MIDI events in an output."""
        size, kind = struct.unpack_from("II", port["buffer"])
        place = 16
        while kind == self.urid(EXT + "atom#Sequence") and place < size + 8:
            frame, length, event_type = struct.unpack_from("qII", port["buffer"], place)
            if event_type == self.urid(EXT + "midi#MidiEvent"):
                yield frame, port["buffer"][place + 16:place + 16 + length].tobytes()
            place += 16 + length + -length % 8
