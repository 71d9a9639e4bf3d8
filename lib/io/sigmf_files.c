/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Which files make up a SigMF recording or collection. */
#include "sigmf.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static bool disk_has(const sigmf_folder* folder, const char* path)
{
    (void)folder;
    struct stat file;
    return stat(path, &file) == 0 && !S_ISDIR(file.st_mode);
}

static sr_status
disk_open(const sigmf_folder* folder, const char* path, byte_input* input)
{
    (void)folder;
    return input_open(input, path);
}

const sigmf_folder sigmf_disk = { disk_has, disk_open };

/* The start of the path with the suffix, in upper case if only that exists. */
static char* with_suffix(const sigmf_folder* folder,
                         const char* path,
                         size_t length,
                         const char* suffix)
{
    char* name = format_string("%.*s%s", (int)length, path, suffix);
    if (!name || folder->has(folder, name)) {
        return name;
    }
    for (char* letter = name + length; *letter; letter++) {
        *letter = (char)toupper((unsigned char)*letter);
    }
    if (!folder->has(folder, name)) {
        memcpy(name + length, suffix, strlen(suffix) + 1);
    }
    return name;
}

static char* find_on_disk(const char* path, size_t length, const char* suffix)
{
    char* name = with_suffix(&sigmf_disk, path, length, suffix);
    if (name && !disk_has(NULL, name)) {
        free(name);
        return NULL;
    }
    return name;
}

static const char* dataset_name(const json_t* metadata)
{
    return json_string_value(
        json_object_get(json_object_get(metadata, "global"), "core:dataset"));
}

/* Metadata of the same stem whose core:dataset is this file. */
static char* find_metadata_of_dataset(const char* path, size_t stem_length)
{
    char* name = find_on_disk(path, stem_length, SIGMF_META);
    json_t* metadata = NULL;
    const char* dataset = NULL;
    if (name && sigmf_load_json(&sigmf_disk, name, &metadata) == SR_OK) {
        dataset = dataset_name(metadata);
    }
    if (!dataset || strcmp(base_name(dataset), base_name(path)) != 0) {
        free(name);
        name = NULL;
    }
    json_decref(metadata);
    return name;
}

char* sigmf_resolve(const char* path)
{
    static const char* const endings[] = { SIGMF_META, SIGMF_COLLECTION, ".sigmf" };
    if (has_suffix(path, SIGMF_META) || has_suffix(path, SIGMF_COLLECTION)) {
        return strdup(path);
    }
    size_t length = strlen(path);
    const char* dot = strrchr(base_name(path), '.');
    const size_t stem_length = dot ? (size_t)(dot - path) : length;
    if (has_suffix(path, SIGMF_DATA)) {
        return find_on_disk(path, stem_length, SIGMF_META);
    }
    if (disk_has(NULL, path)) {
        return find_metadata_of_dataset(path, stem_length);
    }
    /* A base name, perhaps with as much as the shell could complete. */
    if (has_suffix(path, ".") || has_suffix(path, ".sigmf") ||
        has_suffix(path, ".sigmf-")) {
        length = stem_length;
    }
    char* name = NULL;
    for (size_t i = 0; i < COUNT_OF(endings) && !name; i++) {
        name = find_on_disk(path, length, endings[i]);
    }
    return name;
}

/* A name from the metadata stands for a file beside it, and never leads elsewhere. */
static char* beside(const char* path, const char* name, const char* suffix)
{
    return format_string(
        "%.*s%s%s", (int)(base_name(path) - path), path, base_name(name), suffix);
}

static sr_status open_dataset(sample_source* source,
                              const sigmf_folder* folder,
                              const char* path,
                              const json_t* metadata)
{
    const char* named = dataset_name(metadata);
    char* dataset =
        named && *named
            ? beside(path, named, "")
            : with_suffix(folder, path, strlen(path) - strlen(SIGMF_META), SIGMF_DATA);
    if (!dataset) {
        return OUT_OF_MEMORY();
    }
    const json_t* global = json_object_get(metadata, "global");
    sr_status status = SR_OK;
    if (folder->has(folder, dataset)) {
        status = folder->open(folder, dataset, &source->input);
    } else if (json_is_true(json_object_get(global, "core:metadata_only"))) {
        status = FAIL(SR_ERROR_FORMAT, "core:metadata_only is set: it has no samples");
    } else {
        status =
            FAIL(SR_ERROR_IO, "its samples, %s, are missing: put them there", dataset);
    }
    free(dataset);
    return status;
}

static sr_status
open_recording(source_list* sources, const sigmf_folder* folder, const char* path)
{
    sample_source* source = NULL;
    json_t* metadata = NULL;
    TRY(sources_add(sources, &source));
    TRY(sigmf_load_json(folder, path, &metadata));
    sr_status status = open_dataset(source, folder, path, metadata);
    if (status == SR_OK) {
        status = sigmf_interpret(source, metadata);
    }
    json_decref(metadata);
    return status == SR_OK ? SR_OK : FAIL(status, "%s: %s", path, sr_last_error());
}

/* A stream is {"name": ..., "hash": ...}, or [name, hash] in version 1.0. */
static sr_status open_stream(source_list* sources,
                             const sigmf_folder* folder,
                             const char* collection,
                             const json_t* stream)
{
    const char* name =
        json_string_value(json_is_array(stream) ? json_array_get(stream, 0)
                                                : json_object_get(stream, "name"));
    if (!name) {
        return FAIL(SR_ERROR_FORMAT, "%s: one of core:streams has no name", collection);
    }
    const char* suffix = has_suffix(name, SIGMF_META) ? "" : SIGMF_META;
    char* path = beside(collection, name, suffix);
    if (path && !folder->has(folder, path)) {
        /* Archives keep each recording in a directory of its own name. */
        char* nested = beside(collection, name, "/");
        free(path);
        path = nested ? beside(nested, name, suffix) : NULL;
        free(nested);
    }
    sr_status status = path ? SR_OK : OUT_OF_MEMORY();
    if (path && !folder->has(folder, path)) {
        status = FAIL(SR_ERROR_IO, "%s: its stream \"%s\" is missing", collection, name);
    } else if (path) {
        status = open_recording(sources, folder, path);
    }
    free(path);
    return status;
}

sr_status sigmf_open(source_list* sources, const sigmf_folder* folder, const char* path)
{
    if (has_suffix(path, SIGMF_META)) {
        return open_recording(sources, folder, path);
    }
    json_t* root = NULL;
    TRY(sigmf_load_json(folder, path, &root));
    const json_t* streams =
        json_object_get(json_object_get(root, "collection"), "core:streams");
    sr_status status = SR_OK;
    if (json_array_size(streams) == 0) {
        status =
            FAIL(SR_ERROR_FORMAT, "%s has no core:streams: name the recordings", path);
    }
    for (size_t i = 0; i < json_array_size(streams) && status == SR_OK; i++) {
        status = open_stream(sources, folder, path, json_array_get(streams, i));
    }
    json_decref(root);
    return status;
}
