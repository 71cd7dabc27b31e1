"""Two things in deflate (RFC 1951) that its libraries do not offer: quick blocks of literals, and joining streams."""

from libc.stdint cimport uint8_t, uint16_t, uint32_t, uint64_t
from libc.stdlib cimport qsort
from libc.string cimport memset

cdef enum:
    STORED, FIXED, DYNAMIC
    END_OF_BLOCK = 256
    LITERALS = 257  # with the end of the block
    MOST_SYMBOLS = 288 + 32
    MOST_BITS = 15
    OUR_MOST_BITS = 14  # so that four codes fit in a word with the bits left over
    BLOCK_BYTES = 1 << 17
    BLOCK_HEAD_BYTES = 160
    COUNTED_STEP = 5  # shares no factor with a pixel's size

cdef int[19] LENGTH_ORDER = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15]


cdef inline uint32_t reversed_bits(uint32_t value, int count) noexcept nogil:
    value = (value & 0x5555) << 1 | value >> 1 & 0x5555
    value = (value & 0x3333) << 2 | value >> 2 & 0x3333
    value = (value & 0x0F0F) << 4 | value >> 4 & 0x0F0F
    return ((value & 0xFF) << 8 | value >> 8) >> 16 - count


cdef void assign_codes(const uint8_t *lengths, int count, uint32_t *codes) noexcept nogil:
    """The canonical code of each symbol, first bit lowest. No length is over MOST_BITS."""
    cdef uint32_t following[MOST_BITS + 1]
    cdef uint32_t code = 0
    cdef int symbol, length
    memset(following, 0, sizeof(following))
    for symbol in range(count):
        following[lengths[symbol]] += 1
    for length in range(1, MOST_BITS + 1):
        following[length], code = code, code + following[length] << 1
    for symbol in range(count):
        codes[symbol] = reversed_bits(following[lengths[symbol]], lengths[symbol])
        following[lengths[symbol]] += 1


cdef int ascending(const void *first, const void *second) noexcept nogil:
    return (<const int *>first)[0] - (<const int *>second)[0]


cdef void choose_lengths(const uint8_t *data, Py_ssize_t size, uint8_t *lengths) noexcept nogil:
    """Huffman's code for a sample of the bytes. Rare ones count as less rare until no code is too long."""
    cdef int ranked[LITERALS]  # a count, and below it the symbol
    cdef int weight[2 * LITERALS]
    cdef int parent[2 * LITERALS]
    cdef int depth[2 * LITERALS]
    cdef int symbol, node, leaf, inner, child, least = 1, root = 2 * LITERALS - 2
    cdef Py_ssize_t i
    for symbol in range(LITERALS):
        ranked[symbol] = symbol
    for i in range(size // COUNTED_STEP):
        ranked[data[i * COUNTED_STEP]] += 512
    qsort(ranked, LITERALS, sizeof(int), ascending)
    while True:
        for leaf in range(LITERALS):
            weight[leaf] = max(least, ranked[leaf] // 512)
        leaf, inner = 0, LITERALS
        for node in range(LITERALS, root + 1):
            weight[node] = 0
            for i in range(2):
                if leaf < LITERALS and (inner == node or weight[leaf] <= weight[inner]):
                    child, leaf = leaf, leaf + 1
                else:
                    child, inner = inner, inner + 1
                parent[child] = node
                weight[node] += weight[child]
        depth[root] = 0
        for node in range(root - 1, -1, -1):
            depth[node] = depth[parent[node]] + 1
        if depth[0] <= OUR_MOST_BITS:  # the rarest is the deepest
            break
        least *= 2
    for leaf in range(LITERALS):
        lengths[ranked[leaf] % 512] = depth[leaf]


cdef struct Writer:
    uint8_t *out
    uint64_t bits
    uint64_t count


cdef inline void put(Writer *writer, uint64_t bits, uint64_t count) noexcept nogil:
    """Up to 56 bits. It stores a whole word, and moves on by the bytes that are full."""
    cdef int i
    cdef uint8_t *out = writer.out
    bits, count = writer.bits | bits << writer.count, writer.count + count
    for i in range(8):
        out[i] = <uint8_t>(bits >> 8 * i)
    writer.out, writer.bits, writer.count = out + (count >> 3), bits >> (count & 56), count & 7


cdef inline void put_block(Writer *writer, const uint8_t *data, Py_ssize_t size) noexcept nogil:
    cdef uint8_t lengths[LITERALS]
    cdef uint32_t codes[LITERALS]
    cdef uint64_t bits, count
    cdef Py_ssize_t i, j
    choose_lengths(data, size, lengths)
    assign_codes(lengths, LITERALS, codes)
    put(writer, DYNAMIC << 1 | 1 << 8 | 15 << 13, 17)  # 257 literals, 2 distances, 19 kinds of length
    for i in range(19):  # each length is written as itself, in four bits
        put(writer, 4 if LENGTH_ORDER[i] < 16 else 0, 3)
    for i in range(LITERALS + 2):
        put(writer, reversed_bits(lengths[i] if i < LITERALS else 1, 4), 4)
    for i in range(0, size - 3, 4):
        bits = count = 0
        for j in range(4):
            bits |= <uint64_t>codes[data[i + j]] << count
            count += lengths[data[i + j]]
        put(writer, bits, count)
    for i in range(size - size % 4, size):
        put(writer, codes[data[i]], lengths[data[i]])
    put(writer, codes[END_OF_BLOCK], lengths[END_OF_BLOCK])


def most_literal_bytes(Py_ssize_t size):
    return size * OUR_MOST_BITS // 8 + (size // BLOCK_BYTES + 2) * BLOCK_HEAD_BYTES


def literals(const uint8_t[::1] data, uint8_t[::1] out):
    """Deflate with no matches, and end as a sync flush does. Return the size. It runs on pointers, within the bound."""
    cdef Py_ssize_t start = 0
    if out.shape[0] < most_literal_bytes(data.shape[0]):
        raise ValueError("the output has too little room")
    cdef Writer writer = Writer(&out[0], 0, 0)
    with nogil:
        while start < data.shape[0]:
            put_block(&writer, &data[start], min(<Py_ssize_t>BLOCK_BYTES, data.shape[0] - start))
            start += BLOCK_BYTES
        put(&writer, STORED << 1, 3)
        put(&writer, 0, -writer.count & 7)
        put(&writer, 0xFFFF0000u, 32)
    return writer.out - &out[0]


cdef class _Walker:
    """Steps over the symbols of a stream that a library has just made."""

    cdef const uint8_t[::1] data  # with three bytes to spare
    cdef Py_ssize_t at  # in bits
    cdef uint16_t tables[2][1 << MOST_BITS]  # by the next bits: a symbol, and below it its length

    cdef inline int peek(self, int count) except -1 nogil:
        cdef Py_ssize_t i = self.at >> 3
        return (self.data[i] | self.data[i + 1] << 8 | self.data[i + 2] << 16) >> (self.at & 7) & (1 << count) - 1

    cdef inline int take(self, int count) except -1 nogil:
        cdef int value = self.peek(count)
        self.at += count
        return value

    cdef inline int symbol(self, int table) except -1 nogil:
        cdef int entry = self.tables[table][self.peek(MOST_BITS)]
        self.at += max(1, entry & 15)
        return entry >> 4

    cdef void fill(self, int table, const uint8_t *lengths, int count) noexcept nogil:
        cdef uint32_t codes[MOST_SYMBOLS]
        cdef int symbol, index
        assign_codes(lengths, count, codes)
        for symbol in range(count):
            index = codes[symbol]
            while lengths[symbol] and index < 1 << MOST_BITS:
                self.tables[table][index] = symbol << 4 | lengths[symbol]
                index += 1 << lengths[symbol]

    cdef int read_codes(self, bint fixed) except -1 nogil:
        cdef uint8_t lengths[MOST_SYMBOLS]
        cdef int i, symbol, repeats, literals = 288, distances = 32, length = 0
        memset(lengths, 0, sizeof(lengths))
        if fixed:
            for i in range(MOST_SYMBOLS):
                lengths[i] = 8 if i < 144 else 9 if i < 256 else 7 if i < 280 else 8 if i < 288 else 5
        else:
            literals = self.take(5) + 257
            distances = self.take(5) + 1
            repeats = self.take(4) + 4
            for i in range(repeats):
                lengths[LENGTH_ORDER[i]] = self.take(3)
            self.fill(0, lengths, 19)
            repeats = 0
            for i in range(literals + distances):
                if not repeats:
                    symbol = self.symbol(0)
                    length = symbol if symbol < 16 else length if symbol == 16 else 0
                    repeats = 1 if symbol < 16 else 3 + self.take(symbol - 14) if symbol < 18 else 11 + self.take(7)
                lengths[i] = length
                repeats -= 1
        self.fill(0, lengths, literals)
        self.fill(1, lengths + literals, distances)
        return 0

    cdef int skip_block(self) except -1 nogil:
        cdef int symbol, kind = self.take(2)
        if kind == STORED:
            self.at = self.at + 7 & ~7
            symbol = self.take(16)
            self.at += 16 + 8 * symbol
            return 0
        self.read_codes(kind == FIXED)
        while True:
            symbol = self.symbol(0)
            if symbol == END_OF_BLOCK:
                return 0
            if symbol > END_OF_BLOCK:
                self.at += (symbol - 261) // 4 if 264 < symbol < 285 else 0
                symbol = self.symbol(1)
                self.at += max(0, symbol // 2 - 1)


def left_open(bytes stream):
    """The same raw stream, but ending as a sync flush does, so that another can follow it."""
    cdef _Walker walker = _Walker()
    cdef Py_ssize_t last = 0
    cdef bint final = False
    opened = bytearray(stream + bytes(3))
    walker.data = opened
    with nogil:
        while not final:
            last = walker.at
            final = walker.take(1)
            walker.skip_block()
    opened[last >> 3] ^= 1 << (last & 7)
    opened[walker.at >> 3] &= (1 << (walker.at & 7)) - 1
    return bytes(opened[: (walker.at + 3 + 7) // 8]) + b"\0\0\xff\xff"
