/* The module, and framing. */

#include "native.h"

#define MAX_LENGTH_DIGITS 18

/* Moves past `expected`, if the bytes begin with it. */
static bool skip(const unsigned char **at, const unsigned char *end, const char *expected, Py_ssize_t size)
{
    if (end - *at < size || memcmp(*at, expected, size))
        return false;
    *at += size;
    return true;
}

static PyObject *cut(PyObject *module, PyObject *const *args, Py_ssize_t count)
{
    if (count != 4 || !PyBytes_Check(args[0]) || !PyBytes_Check(args[2]))
        return PyErr_Format(PyExc_TypeError, "cut takes bytes, an offset, a BeginString and a size");
    Py_ssize_t offset = PyLong_AsSsize_t(args[1]), max_body = PyLong_AsSsize_t(args[3]);
    if (PyErr_Occurred())
        return NULL;
    if (offset < 0 || offset > PyBytes_GET_SIZE(args[0]))
        Py_RETURN_NONE;

    const unsigned char *buffer = (const unsigned char *)PyBytes_AS_STRING(args[0]);
    const unsigned char *start = buffer + offset, *end = buffer + PyBytes_GET_SIZE(args[0]), *at = start;
    if (!skip(&at, end, "8=", 2) || !skip(&at, end, PyBytes_AS_STRING(args[2]), PyBytes_GET_SIZE(args[2])) ||
        !skip(&at, end, "\x01" "9=", 3))
        Py_RETURN_NONE;

    const unsigned char *digits = at;
    int64_t length = 0;
    while (at < end && is_digit(*at) && at - digits < MAX_LENGTH_DIGITS)
        length = length * 10 + (*at++ - '0');
    if (at == digits || !skip(&at, end, "\x01", 1) || length > max_body || end - at < length + TRAILER_BYTES)
        Py_RETURN_NONE;

    const unsigned char *given = at + length;
    unsigned char trailer[TRAILER_BYTES];
    write_trailer(trailer, start, given - start);
    if (given[-1] != SOH || memcmp(given, trailer, TRAILER_BYTES))
        Py_RETURN_NONE;

    PyObject *text = PyUnicode_DecodeLatin1((const char *)at, (Py_ssize_t)length, NULL);
    PyObject *next = text ? PyLong_FromSsize_t(given + TRAILER_BYTES - buffer) : NULL;
    PyObject *result = next ? PyTuple_Pack(2, text, next) : NULL;
    Py_XDECREF(text);
    Py_XDECREF(next);
    return result;
}

static PyMethodDef functions[] = {
    {"cut", (PyCFunction)(void (*)(void))cut, METH_FASTCALL, NULL},
    {NULL},
};

static PyModuleDef definition = {PyModuleDef_HEAD_INIT, "venuewire.fix.codec.native", NULL, -1, functions};

PyMODINIT_FUNC PyInit_native(void)
{
    PyObject *module = PyModule_Create(&definition);
    if (module && (PyModule_AddType(module, &ScannerType) < 0 || PyModule_AddType(module, &OutboxType) < 0))
        Py_CLEAR(module);
    return module;
}
