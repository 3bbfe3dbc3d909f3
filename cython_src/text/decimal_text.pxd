# Exact conversion between doubles and decimal text, whatever the locale.
#
# Powers of ten up to 1e22 are exact doubles, so one multiplication or division rounds correctly if the digits
# fit in 53 bits (Clinger, "How to read floating point numbers accurately"). For up to 19 digits, a fused
# multiply-add recovers that operation's rounding error. The rare rest goes to Python's own conversions.
from cpython.conversion cimport PyOS_double_to_string, PyOS_string_to_double
from cpython.mem cimport PyMem_Free
from libc.math cimport INFINITY, fabs, fma, llround
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy, strlen

cdef enum:
    LARGEST_EXACT_POWER = 22
    LONGEST_NUMBER = 32  # characters that write_number may produce


cdef extern from *:
    """
    static const double POWERS_OF_TEN[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
                                           1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    """
    const double* POWERS_OF_TEN


cdef inline bint is_digit(char character) noexcept nogil:
    return c'0' <= character <= c'9'


cdef inline bint scale_exactly(uint64_t digits, int64_t exponent, double* value) noexcept nogil:
    """Round digits * 10**exponent correctly, or return False."""
    if not -LARGEST_EXACT_POWER <= exponent <= LARGEST_EXACT_POWER:
        return False
    cdef double high = <double>digits, power = POWERS_OF_TEN[-exponent if exponent < 0 else exponent]
    cdef double rough = high / power if exponent < 0 else high * power
    if digits <= (<uint64_t>1) << 53:
        value[0] = rough
        return True
    cdef double low = <double><int64_t>(digits - <uint64_t>high), error
    if exponent < 0:
        error = (fma(-rough, power, high) + low) / power
    else:
        error = fma(high, power, -rough) + low * power
    # The error is known to about 1e-31 of the value. Only a near tie rounds differently within this margin.
    value[0] = rough + (error - 1e-27 * rough)
    return value[0] == rough + (error + 1e-27 * rough)


cdef inline double read_slowly(const char* text) noexcept with gil:
    cdef char* end
    return PyOS_string_to_double(text, &end, NULL)


cdef inline const char* read_word(const char* text, const char* word) noexcept nogil:
    """The end of a lower-case word that opens the text in any case, or NULL."""
    while word[0] and (text[0] | 32) == word[0]:
        text += 1
        word += 1
    if word[0]:
        return NULL
    return text


cdef inline const char* read_exponent(const char* text, int64_t* exponent) noexcept nogil:
    cdef bint negative = text[0] == c'-'
    cdef int64_t size = 0
    if negative or text[0] == c'+':
        text += 1
    if not is_digit(text[0]):
        return NULL
    while is_digit(text[0]):
        size = min(10 * size + (text[0] - c'0'), 1000000000)
        text += 1
    exponent[0] += -size if negative else size
    return text


cdef inline const char* read_unsigned(const char* start, double* value) noexcept nogil:
    cdef const char* text = start
    cdef const char* point = NULL
    cdef uint64_t digits = 0
    cdef int64_t significant = 0, exponent = 0
    while True:
        if is_digit(text[0]):
            digits = 10 * digits + (text[0] - c'0')
            significant += (significant | digits) != 0
        elif text[0] == c'.' and point == NULL:
            point = text
        else:
            break
        text += 1
    if text - start == (point != NULL):
        value[0] = INFINITY
        text = read_word(start, b"infinity")
        return text if text != NULL else read_word(start, b"inf")
    if point != NULL:
        exponent = point + 1 - text
    if (text[0] | 32) == c'e':
        text = read_exponent(text + 1, &exponent)
    if text != NULL and (significant > 19 or not scale_exactly(digits, exponent, value)):
        value[0] = read_slowly(start)
    return text


cdef inline const char* read_number(const char* text, double* value) noexcept nogil:
    """Read the number that opens a NUL-terminated text. Returns its end, or NULL if there is none."""
    cdef bint negative = text[0] == c'-'
    text = read_unsigned(text + (negative or text[0] == c'+'), value)
    if negative:
        value[0] = -value[0]
    return text


cdef inline char* write_digits(char* text, uint64_t digits, int decimals) noexcept nogil:
    cdef char backwards[LONGEST_NUMBER]
    cdef int count = 0
    while digits or count <= decimals:
        backwards[count] = c'0' + digits % 10
        digits //= 10
        count += 1
    while count:
        if count == decimals:
            text[0] = c'.'
            text += 1
        count -= 1
        text[0] = backwards[count]
        text += 1
    return text


cdef inline char* write_slowly(char* text, double value) noexcept with gil:
    cdef char* shortest = PyOS_double_to_string(value, c'r', 0, 0, NULL)
    cdef size_t length = strlen(shortest)
    memcpy(text, shortest, length)
    PyMem_Free(shortest)
    return text + length


cdef inline char* write_number(char* text, double value) noexcept nogil:
    """Write at most 17 digits that read back as the value. Returns the end of the text."""
    cdef double power, scaled
    cdef int64_t digits
    cdef int decimals
    if value < 0:
        text[0] = c'-'
        text += 1
    value = fabs(value)
    if value == INFINITY:
        memcpy(text, b"inf", 3)
        return text + 3
    for decimals in range(LARGEST_EXACT_POWER + 1 if value < 9e18 else 0):
        power = POWERS_OF_TEN[decimals]
        scaled = value * power
        digits = <int64_t>(scaled + 0.5)
        if scaled > 9007199254740992.0:  # past 2**53, the nearest integer is within half a unit in the last place
            return write_digits(text, digits + llround(fma(value, power, -scaled)), decimals)
        if digits / power == value:
            return write_digits(text, digits, decimals)
    return write_slowly(text, value)
