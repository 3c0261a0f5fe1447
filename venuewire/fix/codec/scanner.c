/* One pass over a message's fields. It makes an object only for a value that it has not just seen. */

#include "native.h"

#define TAG_LIMIT 1024 /* Higher tags are rare, and are left to `read`. */
#define MAX_DIGITS 18
#define MAX_REMEMBERED 32

enum { NO_SHORTCUT, TEXT, DIGITS, TIMESTAMP }; /* As plain.Shortcut. */

/* A tag, and its latest value. */
typedef struct {
    PyObject *tag, *value;
    unsigned char shortcut, size, text[MAX_REMEMBERED];
} Slot;

typedef struct {
    PyObject_HEAD
    PyObject *read, *known;
    Slot slots[TAG_LIMIT];
} Scanner;

/* The number that the digits make, or -1 if any is no digit. */
static int64_t number_of(const unsigned char *text, Py_ssize_t size)
{
    int64_t number = 0;
    for (Py_ssize_t at = 0; at < size; at++) {
        if (!is_digit(text[at]))
            return -1;
        number = number * 10 + (text[at] - '0');
    }
    return number;
}

/* The microseconds of YYYYMMDD-HH:MM:SS with 0, 3, 6 or 9 decimals, or -1. Years before 1970 get -1 too. */
static int64_t time_of(const unsigned char *text, Py_ssize_t size)
{
    static const int before_month[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365};
    if (size != 17 && ((size != 21 && size != 24 && size != 27) || text[17] != '.'))
        return -1;
    int64_t year = number_of(text, 4), month = number_of(text + 4, 2), day = number_of(text + 6, 2);
    int64_t hour = number_of(text + 9, 2), minute = number_of(text + 12, 2), second = number_of(text + 15, 2);
    int64_t fraction = size == 17 ? 0 : number_of(text + 18, size - 18);
    if (text[8] != '-' || text[11] != ':' || text[14] != ':' || year < 1970 || month < 1 || month > 12)
        return -1;
    if (hour < 0 || hour > 23 || minute < 0 || minute > 59 || second < 0 || second > 60 || fraction < 0)
        return -1;
    bool is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    if (day < 1 || day > before_month[month] - before_month[month - 1] + (is_leap && month == 2))
        return -1;

    int64_t past = year - 1, days_to_1970 = 719162;
    int64_t days = past * 365 + past / 4 - past / 100 + past / 400 - days_to_1970;
    days += before_month[month - 1] + (is_leap && month > 2) + day - 1;
    int64_t micros = size == 21 ? fraction * 1000 : size == 27 ? fraction / 1000 : fraction;
    return (((days * 24 + hour) * 60 + minute) * 60 + second) * 1000000 + micros;
}

/* The value, if the slot's shortcut gives it. Otherwise NULL, which comes with an error only if memory ran out. */
static PyObject *by_shortcut(const Slot *slot, const unsigned char *text, Py_ssize_t size)
{
    int64_t number = -1;
    if (slot->shortcut == TEXT)
        return PyUnicode_DecodeLatin1((const char *)text, size, NULL);
    if (slot->shortcut == DIGITS && size <= MAX_DIGITS)
        number = number_of(text, size);
    else if (slot->shortcut == TIMESTAMP)
        number = time_of(text, size);
    return number < 0 ? NULL : PyLong_FromLongLong(number);
}

/* Has `known` or `read` judge a field. Returns 1 with new references, 0 if it gives up, or -1 on an error. */
static int ask(Scanner *self, const unsigned char *start, Py_ssize_t size, PyObject **tag, PyObject **value)
{
    PyObject *field = PyUnicode_DecodeLatin1((const char *)start, size, NULL);
    if (!field)
        return -1;
    PyObject *pair = Py_XNewRef(PyDict_GetItemWithError(self->known, field));
    if (!pair && !PyErr_Occurred())
        pair = PyObject_CallOneArg(self->read, field);
    Py_DECREF(field);
    if (!pair)
        return -1;
    bool is_pair = PyTuple_Check(pair) && PyTuple_GET_SIZE(pair) == 2;
    if (is_pair) {
        *tag = Py_NewRef(PyTuple_GET_ITEM(pair, 0));
        *value = Py_NewRef(PyTuple_GET_ITEM(pair, 1));
    }
    Py_DECREF(pair);
    return is_pair;
}

/* Reads the field from `start` to the SOH at `end`. Returns as `ask` does. */
static int read_field(
    Scanner *self, const unsigned char *start, const unsigned char *end, PyObject **tag, PyObject **value)
{
    const unsigned char *text = start;
    int number = 0;
    while (is_digit(*text) && number < TAG_LIMIT)
        number = number * 10 + (*text++ - '0');
    Py_ssize_t size = end - text - 1;
    if (*start == '0' || !number || number >= TAG_LIMIT || *text++ != '=' || !size)
        return ask(self, start, end - start, tag, value);

    Slot *slot = &self->slots[number];
    if (size == slot->size && !memcmp(text, slot->text, size)) {
        *tag = Py_NewRef(slot->tag);
        *value = Py_NewRef(slot->value);
        return 1;
    }
    if ((*value = by_shortcut(slot, text, size))) {
        *tag = Py_NewRef(slot->tag);
    } else {
        int outcome = PyErr_Occurred() ? -1 : ask(self, start, end - start, tag, value);
        if (outcome != 1)
            return outcome;
        Py_XSETREF(slot->tag, Py_NewRef(*tag));
    }
    if (size <= MAX_REMEMBERED) {
        slot->size = (unsigned char)size;
        memcpy(slot->text, text, size);
        Py_XSETREF(slot->value, Py_NewRef(*value));
    }
    return 1;
}

static PyObject *scan(Scanner *self, PyObject *message)
{
    if (!PyUnicode_Check(message))
        return PyErr_Format(PyExc_TypeError, "scan takes a str");
    Py_ssize_t size = PyUnicode_GetLength(message), count = 0;
    const unsigned char *text = PyUnicode_DATA(message);
    /* No frame has a wider character, but a ticket may. The careful reader then takes it. */
    if (size <= 0 || PyUnicode_KIND(message) != PyUnicode_1BYTE_KIND || text[size - 1] != SOH)
        Py_RETURN_NONE;
    for (Py_ssize_t at = 0; at < size; at++)
        count += text[at] == SOH;

    PyObject *tags = PyTuple_New(count), *values = PyList_New(count + 1), *result = NULL;
    int outcome = tags && values ? 1 : -1;
    for (Py_ssize_t place = 0; place < count && outcome == 1; place++) {
        const unsigned char *end = text;
        while (*end != SOH)
            end++;
        PyObject *tag, *value;
        if ((outcome = read_field(self, text, end, &tag, &value)) == 1) {
            PyTuple_SET_ITEM(tags, place, tag);
            PyList_SET_ITEM(values, place, value);
        }
        text = end + 1;
    }
    if (outcome == 1) {
        PyList_SET_ITEM(values, count, Py_NewRef(Py_None));
        result = PyTuple_Pack(2, tags, values);
    } else if (outcome == 0) {
        result = Py_NewRef(Py_None);
    }
    Py_XDECREF(tags);
    Py_XDECREF(values);
    return result;
}

static PyObject *create(PyTypeObject *type, PyObject *args, PyObject *keywords)
{
    PyObject *read, *known, *shortcuts, *tag, *shortcut;
    if (!PyArg_ParseTuple(args, "OO!O!", &read, &PyDict_Type, &known, &PyDict_Type, &shortcuts))
        return NULL;
    Scanner *self = (Scanner *)type->tp_alloc(type, 0);
    if (!self)
        return NULL;
    self->read = Py_NewRef(read);
    self->known = Py_NewRef(known);
    for (Py_ssize_t position = 0; PyDict_Next(shortcuts, &position, &tag, &shortcut);) {
        long number = PyLong_AsLong(tag), kind = PyLong_AsLong(shortcut);
        if (PyErr_Occurred()) {
            Py_DECREF(self);
            return NULL;
        }
        if (number > 0 && number < TAG_LIMIT) {
            Py_XSETREF(self->slots[number].tag, Py_NewRef(tag));
            self->slots[number].shortcut = (unsigned char)kind;
        }
    }
    return (PyObject *)self;
}

static void destroy(Scanner *self)
{
    for (int number = 0; number < TAG_LIMIT; number++) {
        Py_XDECREF(self->slots[number].tag);
        Py_XDECREF(self->slots[number].value);
    }
    Py_XDECREF(self->read);
    Py_XDECREF(self->known);
    Py_TYPE(self)->tp_free(self);
}

static PyMethodDef methods[] = {
    {"scan", (PyCFunction)scan, METH_O, NULL},
    {NULL},
};

PyTypeObject ScannerType = {
    PyVarObject_HEAD_INIT(NULL, 0)
    .tp_name = "venuewire.fix.codec.native.Scanner",
    .tp_basicsize = sizeof(Scanner),
    .tp_flags = Py_TPFLAGS_DEFAULT,
    .tp_new = create,
    .tp_dealloc = (destructor)destroy,
    .tp_methods = methods,
};
