-- Drives Ardour's engine on its dummy backend. Arguments: create|reopen|automate|key and the session's
-- folder. `create` also takes the track's channels and the plugin's name, and `automate` any number
-- of NAME BEFORE FRAME AFTER, each a step of one parameter.

local step, folder = arg[1], arg[2]

AudioEngine:set_backend("None (Dummy)", "", "")

-- Takes each channel of a wide track to the same channel of the export.
local function connect_straight(track, channels)
  local master = Session:master_out()
  for _ = 3, channels do
    assert(master:input():add_port("", nil, ARDOUR.DataType("audio")) == 0, "no input")
  end
  assert(master:output():n_ports():n_audio() == channels, "the master's outputs did not follow")
  track:output():disconnect_all(nil)
  for channel = 0, channels - 1 do
    track:output():audio(channel):connect(master:input():audio(channel):name())
  end
  track:panner_shell():set_bypassed(true)
  master:panner_shell():set_bypassed(true)
end

if step == "create" then
  local channels = tonumber(arg[3])
  assert(create_session(folder, "trial", 48000), "no session")
  local track = Session:new_audio_track(channels, math.max(channels, 2), nil, 1, "Dry",
    ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal, true):front()
  local format = arg[4]:match("^urn:") and ARDOUR.PluginType.LV2 or ARDOUR.PluginType.VST3
  local insert = ARDOUR.LuaAPI.new_plugin(Session, arg[4], format, "")
  assert(not insert:isnil(), "the plugin is not in the list")
  assert(track:add_processor_by_index(insert, 0, nil, true) == 0, "not inserted")
  assert(insert:to_insert():get_count() == 1, "Ardour made several instances")
  if channels > 2 then
    sleep(1)
    connect_straight(track, channels)
  end
  local plugin = insert:to_insert():plugin(0)
  assert(plugin:load_preset(plugin:preset_by_label("sound")), "the preset was not loaded")
else
  assert(load_session(folder, "trial"), "no session")
  assert(not Session:route_by_name("Dry"):nth_plugin(0):isnil(), "the plugin is gone")
end

local function automate(name, before, frame, after)
  local insert = Session:route_by_name("Dry"):nth_plugin(0)
  local plugin = insert:to_insert():plugin(0)
  for index = 0, plugin:parameter_count() - 1 do
    if plugin:parameter_label(index) == name then
      local _, points = ARDOUR.LuaAPI.plugin_automation(insert, index)
      for _, point in ipairs({ { 0, before }, { frame - 25, before }, { frame, after } }) do
        points:add(Temporal.timepos_t(point[1]), point[2], false, false)
      end
      local id = Evoral.Parameter(ARDOUR.AutomationType.PluginAutomation, 0, index)
      insert:to_automatable():automation_control(id, false):set_automation_state(ARDOUR.AutoState.Play)
      return
    end
  end
  error("no parameter " .. name)
end

-- Adds a track that is heard only through the plugin's sidechain.
if step == "key" then
  local key = Session:new_audio_track(2, 2, nil, 1, "Key",
    ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal, true):front()
  sleep(1)
  key:output():disconnect_all(nil)
  local track = Session:route_by_name("Dry")
  local insert = track:nth_plugin(0):to_insert()
  assert(insert:has_sidechain() or track:add_sidechain(insert), "no sidechain")
  local ports = insert:sidechain_input()
  for channel = 0, ports:n_ports():n_audio() - 1 do
    ports:audio(channel):connect(key:output():audio(channel):name())
  end
end

for first = 3, step == "automate" and #arg or 0, 4 do
  automate(arg[first], tonumber(arg[first + 1]), tonumber(arg[first + 2]), tonumber(arg[first + 3]))
end

sleep(1)
assert(Session:save_state("", false, false, false, false, false) == 0, "not saved")
close_session()
print("finished")
