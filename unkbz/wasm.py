"""docs/format/wasm.md"""

from .basics import Reader, Streams, unzigzag
from .items import restore_items


def varint_of(value: int) -> bytes:
    return bytes([value]) if value < 128 else bytes([128 + value % 128]) + varint_of(value // 128)


class Function:
    def __init__(self, streams: Streams) -> None:
        (self.opcodes, self.labels, self.functions, self.offsets, self.constants, self.wide, self.ranks,
         self.steps) = streams
        self.data, self.next = bytearray(), 0
        self.recent: list[int] = []
        for _ in range(2 * self.detail()):
            self.detail()
        while (opcode := self.opcodes.number()) != 0xFF:
            self.data.append(opcode)
            self.operands(opcode)

    def take_number(self, stream: Reader) -> tuple[bytes, int]:
        spelled = self.opcodes.take(1)
        if spelled[0] >= 128:
            spelled = stream.take(1)
            while spelled[-1] >= 128:
                spelled += stream.take(1)
        return spelled, sum(byte % 128 << 7 * i for i, byte in enumerate(spelled)) % 2**64

    def move(self, stream: Reader) -> int:
        spelled, value = self.take_number(stream)
        self.data += spelled
        return value

    def detail(self) -> int:
        return self.move(self.opcodes)

    def memory_argument(self) -> None:
        self.detail()
        self.move(self.offsets)

    def variable(self) -> None:
        _, code = self.take_number(self.ranks)
        if code < 2:
            index = (self.next + (unzigzag(self.steps.code() % 2**32) if code else 0)) % 2**32
            self.next = index + 1
        else:
            index = self.recent.pop(code - 2)
        self.recent = [index, *self.recent[:63]]
        self.data += varint_of(index)

    def vector_operands(self) -> None:
        opcode = self.detail()
        if opcode <= 0x0B or 0x54 <= opcode <= 0x5D:
            self.memory_argument()
        if 0x15 <= opcode <= 0x22 or 0x54 <= opcode <= 0x5B:
            self.detail()
        if opcode in (0x0C, 0x0D):
            self.data += self.wide.take(16)

    def operands(self, opcode: int) -> None:
        if opcode in (0x02, 0x03, 0x04, 0x06, 0x11, 0x13, 0x23, 0x24, 0xFC):
            self.detail()
        elif opcode in (0x0C, 0x0D, 0x0E):
            for _ in range(self.detail() + 1 if opcode == 0x0E else 1):
                self.move(self.labels)
        elif opcode in (0x10, 0x12, 0xD2):
            self.move(self.functions)
        elif 0x20 <= opcode <= 0x22:
            self.variable()
        elif 0x28 <= opcode <= 0x3E:
            self.memory_argument()
        elif opcode in (0x41, 0x42):
            self.move(self.constants)
        elif opcode in (0x43, 0x44):
            self.data += self.wide.take(4 if opcode == 0x43 else 8)
        elif opcode == 0xFD:
            self.vector_operands()
        elif opcode == 0xFE and self.detail() != 3:
            self.memory_argument()


def wasm(parameters: Reader, streams: Streams, size: int) -> bytes:
    def fill(items: list[bytearray]) -> None:
        for item in items:
            functions = bytearray()
            while len(functions) < len(item):
                data = Function(streams[2:]).data
                functions += varint_of(len(data)) + data
            item[:] = functions
    return restore_items(streams, fill)


SPLITS = {32: wasm}
