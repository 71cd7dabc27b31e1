"""Between pixels and planes."""

from libc.stdint cimport uint8_t

cdef extern from *:
    """
    /* Moving every third byte takes shuffles that the first x86-64 chips lack, so the loader picks a version. */
    #if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
    #define VECTORIZED __attribute__((target_clones("avx2", "ssse3", "default")))
    #else
    #define VECTORIZED
    #endif

    /* The compiler vectorizes a loop only if it knows the number of channels. */
    #define EACH_SAMPLE(n, step) for (Py_ssize_t i = 0; i < count; i++) for (Py_ssize_t c = 0; c < n; c++) step

    VECTORIZED static void split_pixels(const uint8_t *restrict pixels, uint8_t *restrict planes, Py_ssize_t count,
                                        Py_ssize_t channels) {
        switch (channels) {
        case 2: EACH_SAMPLE(2, planes[c * count + i] = pixels[i * 2 + c]); break;
        case 3: EACH_SAMPLE(3, planes[c * count + i] = pixels[i * 3 + c]); break;
        case 4: EACH_SAMPLE(4, planes[c * count + i] = pixels[i * 4 + c]); break;
        default: EACH_SAMPLE(channels, planes[c * count + i] = pixels[i * channels + c]);
        }
    }

    VECTORIZED static void join_planes(const uint8_t **restrict planes, uint8_t *restrict pixels, Py_ssize_t count,
                                       Py_ssize_t channels) {
        switch (channels) {
        case 2: EACH_SAMPLE(2, pixels[i * 2 + c] = planes[c][i]); break;
        case 3: EACH_SAMPLE(3, pixels[i * 3 + c] = planes[c][i]); break;
        case 4: EACH_SAMPLE(4, pixels[i * 4 + c] = planes[c][i]); break;
        default: EACH_SAMPLE(channels, pixels[i * channels + c] = planes[c][i]);
        }
    }
    """
    void split_pixels(const uint8_t *pixels, uint8_t *planes, Py_ssize_t count, Py_ssize_t channels) nogil
    void join_planes(const uint8_t **planes, uint8_t *pixels, Py_ssize_t count, Py_ssize_t channels) nogil

cdef enum:
    MOST_CHANNELS = 256
    PIECE_BYTES = 12 << 10


def split(const uint8_t[:, :, ::1] band, uint8_t[:, :, ::1] planes):
    """Copy a band into planes shaped (channel, row, x)."""
    cdef Py_ssize_t count = band.shape[0] * band.shape[1], channels = band.shape[2]
    if planes.shape[0] != channels or planes.shape[1] != band.shape[0] or planes.shape[2] != band.shape[1]:
        raise ValueError("the planes do not have the band's shape")
    if count and channels:
        with nogil:
            split_pixels(&band[0, 0, 0], &planes[0, 0, 0], count, channels)


def join(tuple planes, uint8_t[:, :, ::1] band):
    """Fill a band from planes shaped (row, x)."""
    cdef Py_ssize_t c, count = band.shape[0] * band.shape[1], channels = band.shape[2]
    cdef const uint8_t[:, ::1] plane
    cdef const uint8_t *starts[MOST_CHANNELS]
    if len(planes) != channels or channels > MOST_CHANNELS:
        raise ValueError("the planes do not have the band's shape")
    if count and channels:
        for c in range(channels):
            plane = planes[c]
            if plane.shape[0] != band.shape[0] or plane.shape[1] != band.shape[1]:
                raise ValueError("the planes do not have the band's shape")
            starts[c] = &plane[0, 0]
        with nogil:
            join_planes(starts, &band[0, 0, 0], count, channels)


def pick(const uint8_t[:, :, ::1] band, tuple channels, uint8_t[:, :, ::1] out):
    """Copy these channels of a band, by way of planes that are small enough to stay in the cache."""
    cdef Py_ssize_t c, piece, count = band.shape[0] * band.shape[1], have = band.shape[2], want = out.shape[2]
    cdef uint8_t[::1] planes = bytearray(max(PIECE_BYTES, have))
    cdef const uint8_t *starts[MOST_CHANNELS]
    cdef Py_ssize_t picked[MOST_CHANNELS]
    if out.shape[0] != band.shape[0] or out.shape[1] != band.shape[1] or len(channels) != want:
        raise ValueError("the bands differ in shape")
    if want > MOST_CHANNELS:
        raise ValueError("there are too many channels")
    for c in range(want):
        picked[c] = range(have)[channels[c]]
    if not (count and want):
        return
    cdef const uint8_t *source = &band[0, 0, 0]
    cdef uint8_t *target = &out[0, 0, 0]
    with nogil:
        while count:
            piece = min(count, planes.shape[0] // have)
            for c in range(want):
                starts[c] = &planes[picked[c] * piece]
            split_pixels(source, &planes[0], piece, have)
            join_planes(starts, target, piece, want)
            source, target, count = source + piece * have, target + piece * want, count - piece
