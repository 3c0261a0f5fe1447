/* Writes a session's messages straight into the bytes that will be stored and sent. */

#include "native.h"

#define KEPT_BYTES 4096 /* A larger buffer is given back once it is empty. */

typedef struct {
    unsigned char *data;
    Py_ssize_t size, capacity;
} Buffer;

typedef struct {
    PyObject_HEAD
    PyObject *begin_string;
    Buffer body, header, messages;
} Outbox;

/* Each function that returns a bool returns false with an error set. */

static bool grow(Buffer *buffer, Py_ssize_t more)
{
    Py_ssize_t capacity = 2 * (buffer->size + more);
    unsigned char *data = PyMem_Realloc(buffer->data, capacity);
    if (!data) {
        PyErr_NoMemory();
        return false;
    }
    buffer->data = data;
    buffer->capacity = capacity;
    return true;
}

static inline bool reserve(Buffer *buffer, Py_ssize_t more)
{
    return more <= buffer->capacity - buffer->size || grow(buffer, more);
}

static void empty(Buffer *buffer)
{
    buffer->size = 0;
    if (buffer->capacity > KEPT_BYTES) {
        PyMem_Free(buffer->data);
        *buffer = (Buffer){0};
    }
}

static inline bool put(Buffer *buffer, const void *data, Py_ssize_t size)
{
    if (!size)
        return true;
    if (!reserve(buffer, size))
        return false;
    memcpy(buffer->data + buffer->size, data, size);
    buffer->size += size;
    return true;
}

static bool put_number(Buffer *buffer, uint64_t number)
{
    char digits[20], *end = digits + sizeof digits, *first = end;
    do
        *--first = (char)('0' + number % 10);
    while (number /= 10);
    return put(buffer, first, end - first);
}

/* As str() spells it, in Latin-1. */
static bool put_value(Buffer *buffer, PyObject *value)
{
    if (PyUnicode_CheckExact(value) && PyUnicode_KIND(value) == PyUnicode_1BYTE_KIND)
        return put(buffer, PyUnicode_DATA(value), PyUnicode_GET_LENGTH(value));
    if (PyLong_CheckExact(value)) {
        int overflow;
        long long number = PyLong_AsLongLongAndOverflow(value, &overflow);
        if (number >= 0)
            return put_number(buffer, number);
    }
    PyObject *text = PyObject_Str(value);
    PyObject *data = text ? PyUnicode_AsEncodedString(text, "latin-1", "replace") : NULL;
    bool is_put = data && put(buffer, PyBytes_AS_STRING(data), PyBytes_GET_SIZE(data));
    Py_XDECREF(text);
    Py_XDECREF(data);
    return is_put;
}

static bool put_form(Buffer *buffer, PyObject *form, PyObject *const *values, Py_ssize_t count)
{
    const unsigned char *at = PyUnicode_DATA(form), *end = at + PyUnicode_GET_LENGTH(form);
    for (Py_ssize_t used = 0;; used++, at += 2) {
        if (!reserve(buffer, end - at + 1))
            return false;
        unsigned char *next = buffer->data + buffer->size;
        while (at < end && *at != '%')
            *next++ = *at++;
        buffer->size = next - buffer->data;
        if (at == end && used == count)
            return true;
        if (end - at < 2 || at[1] != 's' || used == count) {
            PyErr_SetString(PyExc_TypeError, "a form needs one %s for each value, and no other %");
            return false;
        }
        if (!put_value(buffer, values[used]))
            return false;
    }
}

static PyObject *write_body(Outbox *self, PyObject *const *args, Py_ssize_t count)
{
    if (!count || !PyUnicode_Check(args[0]) || PyUnicode_KIND(args[0]) != PyUnicode_1BYTE_KIND)
        return PyErr_Format(PyExc_TypeError, "write takes a form in Latin-1, and its values");
    Py_ssize_t before = self->body.size;
    if (put_form(&self->body, args[0], args + 1, count - 1))
        Py_RETURN_NONE;
    self->body.size = before;
    return NULL;
}

static bool put_frame(Outbox *self, PyObject *type, PyObject *number, PyObject *rest)
{
    Buffer *header = &self->header, *body = &self->body, *out = &self->messages;
    Py_ssize_t start = out->size;
    bool is_put =
        put(header, "35=", 3) && put_value(header, type) && put(header, "\x01" "34=", 4) &&
        put_value(header, number) && put(header, "\x01", 1) && put_value(header, rest) &&
        put(out, "8=", 2) && put_value(out, self->begin_string) && put(out, "\x01" "9=", 3) &&
        put_number(out, header->size + body->size) && put(out, "\x01", 1) &&
        put(out, header->data, header->size) && put(out, body->data, body->size) && reserve(out, TRAILER_BYTES);
    if (is_put)
        write_trailer(out->data + out->size, out->data + start, out->size - start);
    out->size = is_put ? out->size + TRAILER_BYTES : start;
    return is_put;
}

static PyObject *finish(Outbox *self, PyObject *const *args, Py_ssize_t count)
{
    if (count != 3)
        return PyErr_Format(PyExc_TypeError, "finish takes a MsgType, a MsgSeqNum and the rest of the header");
    bool is_put = put_frame(self, args[0], args[1], args[2]);
    empty(&self->header);
    empty(&self->body);
    return is_put ? Py_NewRef(Py_None) : NULL;
}

static PyObject *abandon(Outbox *self, PyObject *unused)
{
    empty(&self->body);
    Py_RETURN_NONE;
}

static PyObject *peek(Outbox *self, PyObject *unused)
{
    return PyBytes_FromStringAndSize((const char *)self->messages.data, self->messages.size);
}

static PyObject *take(Outbox *self, PyObject *unused)
{
    PyObject *data = peek(self, NULL);
    if (data)
        empty(&self->messages);
    return data;
}

static PyObject *create(PyTypeObject *type, PyObject *args, PyObject *keywords)
{
    PyObject *begin_string;
    if (!PyArg_ParseTuple(args, "U", &begin_string))
        return NULL;
    Outbox *self = (Outbox *)type->tp_alloc(type, 0);
    if (self)
        self->begin_string = Py_NewRef(begin_string);
    return (PyObject *)self;
}

static void destroy(Outbox *self)
{
    Py_XDECREF(self->begin_string);
    PyMem_Free(self->body.data);
    PyMem_Free(self->header.data);
    PyMem_Free(self->messages.data);
    Py_TYPE(self)->tp_free(self);
}

static PyMethodDef methods[] = {
    {"write", (PyCFunction)(void (*)(void))write_body, METH_FASTCALL, NULL},
    {"finish", (PyCFunction)(void (*)(void))finish, METH_FASTCALL, NULL},
    {"abandon", (PyCFunction)abandon, METH_NOARGS, NULL},
    {"peek", (PyCFunction)peek, METH_NOARGS, NULL},
    {"take", (PyCFunction)take, METH_NOARGS, NULL},
    {NULL},
};

PyTypeObject OutboxType = {
    PyVarObject_HEAD_INIT(NULL, 0)
    .tp_name = "venuewire.fix.codec.native.Outbox",
    .tp_basicsize = sizeof(Outbox),
    .tp_flags = Py_TPFLAGS_DEFAULT,
    .tp_new = create,
    .tp_dealloc = (destructor)destroy,
    .tp_methods = methods,
};
