/* The codec in C. plain.py says what each function must do. */

#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#define SOH '\x01'
#define TRAILER_BYTES 7 /* 10=000 and its SOH. */

extern PyTypeObject ScannerType;
extern PyTypeObject OutboxType;

static inline bool is_digit(unsigned char c)
{
    return c >= '0' && c <= '9';
}

/* The CheckSum field that must follow these bytes. */
static inline void write_trailer(unsigned char *trailer, const unsigned char *data, Py_ssize_t size)
{
    unsigned char sum = 0;
    for (Py_ssize_t at = 0; at < size; at++)
        sum += data[at];
    memcpy(trailer, "10=000\x01", TRAILER_BYTES);
    trailer[3] += sum / 100;
    trailer[4] += sum / 10 % 10;
    trailer[5] += sum % 10;
}
