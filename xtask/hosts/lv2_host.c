// `lv2_host LIBRARY STATE IN OUT` plays bare mono floats through the mono-to-stereo plugin at 48 kHz,
// in blocks of changing lengths. It is for a processor on which no real host is at hand.

#include <assert.h>
#include <dlfcn.h>
#include <lv2/core/lv2.h>
#include <lv2/state/state.h>
#include <lv2/urid/urid.h>
#include <lv2/worker/worker.h>
#include <stdio.h>
#include <string.h>

static char uris[100][100], state[1 << 20];
static size_t state_bytes;

static LV2_URID map(void *handle, const char *uri) {
  LV2_URID id = 1;
  while (uris[id][0] && strcmp(uris[id], uri)) id++;
  strcpy(uris[id], uri);
  return id;
}

static LV2_Worker_Status schedule(void *handle, uint32_t size, const void *data) {
  return LV2_WORKER_SUCCESS;
}

static const void *retrieve(void *handle, uint32_t key, size_t *size, uint32_t *type, uint32_t *flags) {
  *size = state_bytes;
  return key == map(NULL, "urn:overhall:state") ? state : NULL;
}

int main(int count, char **arguments) {
  assert(count == 5);
  void *library = dlopen(arguments[1], RTLD_NOW);
  FILE *saved = fopen(arguments[2], "rb"), *in = fopen(arguments[3], "rb"), *out = fopen(arguments[4], "wb");
  assert(library && saved && in && out);
  state_bytes = fread(state, 1, sizeof state, saved);

  LV2_URID_Map mapper = {NULL, map};
  LV2_Worker_Schedule worker = {NULL, schedule};
  const LV2_Feature both[] = {{LV2_URID__map, &mapper}, {LV2_WORKER__schedule, &worker}};
  const LV2_Feature *features[] = {&both[0], &both[1], NULL};
  const LV2_Descriptor *plugin = ((LV2_Descriptor_Function)dlsym(library, "lv2_descriptor"))(1);
  LV2_Handle instance = plugin->instantiate(plugin, 48000, "", features);
  const LV2_State_Interface *interface = plugin->extension_data(LV2_STATE__interface);
  assert(instance && interface->restore(instance, retrieve, NULL, 0, features) == LV2_STATE_SUCCESS);

  static float ports[3][1024];
  for (int port = 0; port < 3; port++) plugin->connect_port(instance, port, ports[port]);
  plugin->activate(instance);
  for (size_t block = 0, frames; (frames = fread(ports[0], 4, block % 50 < 40 ? 256 : 1 + block * 37 % 1024, in)); block++) {
    plugin->run(instance, frames);
    for (size_t at = 0; at < 2 * frames; at++) fwrite(&ports[1 + at % 2][at / 2], 4, 1, out);
  }
  plugin->deactivate(instance);
  plugin->cleanup(instance);
  return fclose(out);
}
