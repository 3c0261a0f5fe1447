/* Packs values as struct does. packing.py says how it is used. */

#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <string.h>

enum { PLAN, SIZE, FALLBACK }; /* What a packer is bound to. The plan has a kind and a size for each value. */

static int put_text(unsigned char *at, int size, PyObject *value)
{
    if (!PyBytes_CheckExact(value) || PyBytes_GET_SIZE(value) > size)
        return 0;
    Py_ssize_t length = PyBytes_GET_SIZE(value);
    memcpy(at, PyBytes_AS_STRING(value), length);
    if (length < size)
        memset(at + length, 0, size - length);
    return 1;
}

static int put_number(unsigned char *at, int size, int is_signed, PyObject *value)
{
    if (!PyLong_CheckExact(value))
        return 0;
    int overflow;
    long long number = PyLong_AsLongLongAndOverflow(value, &overflow);
    unsigned long long bits = (unsigned long long)number;
    if (overflow) {
        if (is_signed || size < 8)
            return 0;
        bits = sizeof(long) == 8 ? PyLong_AsUnsignedLong(value) : PyLong_AsUnsignedLongLong(value);
        if (PyErr_Occurred()) {
            PyErr_Clear();
            return 0;
        }
    } else if (size < 8) {
        long long span = 1LL << 8 * size, lowest = is_signed ? -span / 2 : 0;
        if (number < lowest || number >= lowest + span)
            return 0;
    } else if (number < 0 && !is_signed)
        return 0;
#if PY_LITTLE_ENDIAN
    switch (size) { /* Each is then one store. */
    case 8: return memcpy(at, &bits, 8), 1;
    case 4: return memcpy(at, &bits, 4), 1;
    case 2: return memcpy(at, &bits, 2), 1;
    case 1: return memcpy(at, &bits, 1), 1;
    }
#endif
    for (int byte = 0; byte < size; byte++, bits >>= 8)
        at[byte] = (unsigned char)bits;
    return 1;
}

static PyObject *pack(PyObject *bound, PyObject *const *values, Py_ssize_t count)
{
    PyObject *plan = PyTuple_GET_ITEM(bound, PLAN);
    if (2 * count == PyBytes_GET_SIZE(plan)) {
        PyObject *packed = PyBytes_FromStringAndSize(NULL, PyLong_AsSsize_t(PyTuple_GET_ITEM(bound, SIZE)));
        if (!packed)
            return NULL;
        const unsigned char *step = (const unsigned char *)PyBytes_AS_STRING(plan);
        unsigned char *at = (unsigned char *)PyBytes_AS_STRING(packed);
        Py_ssize_t done = 0;
        for (; done < count; done++, at += step[1], step += 2) {
            PyObject *value = values[done];
            if (!(step[0] == 's' ? put_text(at, step[1], value) : put_number(at, step[1], step[0] == 'i', value)))
                break;
        }
        if (done == count)
            return packed;
        Py_DECREF(packed);
    }
    return PyObject_Vectorcall(PyTuple_GET_ITEM(bound, FALLBACK), values, count, NULL);
}

static PyMethodDef pack_definition = {"pack", (PyCFunction)(void (*)(void))pack, METH_FASTCALL, NULL};

static PyObject *packer(PyObject *module, PyObject *bound)
{
    const unsigned char *plan;
    Py_ssize_t length, size, sum = 0;
    PyObject *bytes, *fallback;
    if (!PyArg_ParseTuple(bound, "SnO", &bytes, &size, &fallback))
        return NULL;
    plan = (const unsigned char *)PyBytes_AS_STRING(bytes), length = PyBytes_GET_SIZE(bytes);
    for (Py_ssize_t at = 1; at < length; at += 2)
        sum += plan[at];
    if (length % 2 || sum != size)
        return PyErr_Format(PyExc_ValueError, "the plan is of %zd bytes, not %zd", sum, size);
    return PyCFunction_New(&pack_definition, bound);
}

static PyMethodDef functions[] = {{"packer", packer, METH_VARARGS, NULL}, {NULL}};

static PyModuleDef definition = {PyModuleDef_HEAD_INIT, "venuewire.optiq.native", NULL, -1, functions};

PyMODINIT_FUNC PyInit_native(void)
{
    return PyModule_Create(&definition);
}
