-- Drives Ardour's engine on its dummy backend. Arguments: create|reopen, the session's folder.

local step, folder = arg[1], arg[2]

AudioEngine:set_backend("None (Dummy)", "", "")

if step == "create" then
  assert(create_session(folder, "trial", 48000), "no session")
  local tracks = Session:new_audio_track(2, 2, nil, 1, "Dry", ARDOUR.PresentationInfo.max_order,
    ARDOUR.TrackMode.Normal, true)
  local insert = ARDOUR.LuaAPI.new_plugin(Session, "Overhall", ARDOUR.PluginType.VST3, "")
  assert(not insert:isnil(), "the plugin is not in the list")
  assert(tracks:front():add_processor_by_index(insert, 0, nil, true) == 0, "not inserted")
  local plugin = insert:to_insert():plugin(0)
  assert(plugin:load_preset(plugin:preset_by_label("sound")), "the preset was not loaded")
else
  assert(load_session(folder, "trial"), "no session")
  assert(not Session:route_by_name("Dry"):nth_plugin(0):isnil(), "the plugin is gone")
end

sleep(1)
assert(Session:save_state("", false, false, false, false, false) == 0, "not saved")
close_session()
print("finished")
