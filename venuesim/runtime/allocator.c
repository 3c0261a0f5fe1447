/* Small objects for the venue's process, on Linux.
 *
 * Python's allocator gives memory back by the MiB, and one object is enough to keep each. glibc's gives it
 * back by the page, but makes an order a quarter dearer. This one works like Python's, and gives back pages.
 * The GIL guards it, as it does Python's. Whatever it did not allocate goes to the allocator that it replaced.
 */

#include <Python.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/mman.h>

#define STEP 16     /* Between two sizes of block. */
#define LARGEST 512 /* Of a block. */
#define PAGE_BYTES ((uintptr_t)1 << 14)
#define CHUNK_BYTES ((uintptr_t)1 << 22) /* What is mapped at once. */
#define CHUNKS ((uint64_t)1 << 26)       /* In 48 bits of address. */

typedef struct Block {
    struct Block *next;
} Block;

/* Blocks of one size follow it. */
typedef struct Page {
    Block *free; /* NULL if it is full. */
    struct Page *next, *previous;
    uint16_t size, used, untouched; /* The last is the offset of the blocks that were never handed out. */
} __attribute__((aligned(STEP))) Page;

static PyMemAllocatorEx replaced;
static uint8_t chunk_is_ours[CHUNKS / 8]; /* Only the few pages of it that are written take memory. */
static Page *with_room[LARGEST / STEP + 1]; /* A list for each size. */
static Page **empty;                        /* A stack, since a page that is given back can hold no link. */
static size_t empty_count, page_count;

static inline bool is_ours(const void *address)
{
    uint64_t chunk = (uintptr_t)address / CHUNK_BYTES;
    return chunk < CHUNKS && chunk_is_ours[chunk / 8] >> chunk % 8 & 1;
}

static inline Page *page_of(const void *block)
{
    return (Page *)((uintptr_t)block & ~(PAGE_BYTES - 1));
}

static void link_page(Page *page)
{
    Page **first = &with_room[page->size / STEP];
    page->previous = NULL;
    if ((page->next = *first))
        page->next->previous = page;
    *first = page;
}

static void unlink_page(Page *page)
{
    if (page->next)
        page->next->previous = page->previous;
    *(page->previous ? &page->previous->next : &with_room[page->size / STEP]) = page->next;
}

static bool map_chunk(void)
{
    Page **stack = realloc(empty, (page_count + CHUNK_BYTES / PAGE_BYTES) * sizeof *stack);
    if (!stack)
        return false;
    empty = stack;
    /* Twice the size, to cut an aligned chunk from. */
    char *mapped = mmap(NULL, 2 * CHUNK_BYTES, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapped == MAP_FAILED)
        return false;
    size_t before = -(uintptr_t)mapped % CHUNK_BYTES;
    char *start = mapped + before;
    uint64_t chunk = (uintptr_t)start / CHUNK_BYTES;
    if (chunk >= CHUNKS) {
        munmap(mapped, 2 * CHUNK_BYTES);
        return false;
    }
    if (before)
        munmap(mapped, before);
    munmap(start + CHUNK_BYTES, CHUNK_BYTES - before);
    chunk_is_ours[chunk / 8] |= 1 << chunk % 8;
    for (char *end = start + CHUNK_BYTES; end > start; end -= PAGE_BYTES, page_count++)
        empty[empty_count++] = (Page *)(end - PAGE_BYTES);
    return true;
}

static Page *open_page(size_t size)
{
    if (!empty_count && !map_chunk())
        return NULL;
    Page *page = empty[--empty_count];
    *page = (Page){.free = (Block *)(page + 1), .size = size, .untouched = sizeof(Page) + size};
    page->free->next = NULL;
    link_page(page);
    return page;
}

static void *allocate(void *context, size_t size)
{
    if (!size || size > LARGEST)
        return replaced.malloc(replaced.ctx, size);
    size_t steps = (size + STEP - 1) / STEP;
    Page *page = with_room[steps];
    if (!page && !(page = open_page(steps * STEP)))
        return replaced.malloc(replaced.ctx, size);
    Block *block = page->free;
    page->used++;
    if ((page->free = block->next))
        return block;
    if (page->untouched + page->size <= PAGE_BYTES) {
        page->free = (Block *)((char *)page + page->untouched);
        page->free->next = NULL;
        page->untouched += page->size;
    } else {
        unlink_page(page);
    }
    return block;
}

static void release(void *context, void *address)
{
    if (!is_ours(address)) {
        replaced.free(replaced.ctx, address);
        return;
    }
    Page *page = page_of(address);
    Block *block = address;
    if (!(block->next = page->free))
        link_page(page);
    page->free = block;
    if (!--page->used) {
        unlink_page(page);
        empty[empty_count++] = page;
    }
}

/* Python has checked that the product does not overflow. */
static void *allocate_zeroed(void *context, size_t count, size_t size)
{
    if (count * size > LARGEST)
        return replaced.calloc(replaced.ctx, count, size);
    void *block = allocate(context, count * size);
    return block ? memset(block, 0, count * size) : NULL;
}

static void *resize(void *context, void *address, size_t size)
{
    if (!address)
        return allocate(context, size);
    if (!is_ours(address))
        return replaced.realloc(replaced.ctx, address, size);
    size_t had = page_of(address)->size;
    if (size <= had && size > had / 2)
        return address;
    void *moved = allocate(context, size);
    if (moved) {
        memcpy(moved, address, size < had ? size : had);
        release(context, address);
    }
    return moved;
}

/* Returns whether it is installed. */
static PyObject *install(PyObject *module, PyObject *unused)
{
#ifndef Py_GIL_DISABLED
    PyMemAllocatorEx memory, objects, ours = {NULL, allocate, allocate_zeroed, resize, release};
    PyMem_GetAllocator(PYMEM_DOMAIN_MEM, &memory);
    PyMem_GetAllocator(PYMEM_DOMAIN_OBJ, &objects);
    /* A debugging hook or tracemalloc has a context for each domain, and must see every block. */
    if (!replaced.malloc && !objects.ctx && !memcmp(&memory, &objects, sizeof memory)) {
        replaced = objects;
        PyMem_SetAllocator(PYMEM_DOMAIN_MEM, &ours);
        PyMem_SetAllocator(PYMEM_DOMAIN_OBJ, &ours);
    }
#endif
    return PyBool_FromLong(replaced.malloc != NULL);
}

static PyObject *trim(PyObject *module, PyObject *unused)
{
    for (size_t at = 0; at < empty_count; at++)
        madvise(empty[at], PAGE_BYTES, MADV_DONTNEED);
    Py_RETURN_NONE;
}

static PyMethodDef functions[] = {
    {"install", install, METH_NOARGS, "Allocate small objects here from now on, if that is safe."},
    {"trim", trim, METH_NOARGS, "Give the empty pages back to the system."},
    {NULL},
};

static PyModuleDef definition = {PyModuleDef_HEAD_INIT, "venuesim.runtime.allocator", NULL, -1, functions};

PyMODINIT_FUNC PyInit_allocator(void)
{
    return PyModule_Create(&definition);
}
