-- Exports ten seconds, from one hour into an empty session with the plugin on its master bus.
local folder = os.getenv("HOME")
local rate = 48000

AudioEngine:set_backend("None (Dummy)", "", "")
local session = assert(create_session(folder .. "/session", "session", rate))
local plugin = ARDOUR.LuaAPI.new_plugin(session, "Biphase", ARDOUR.PluginType.VST3, "")
assert(not plugin:isnil(), "Ardour did not find the plugin")
session:master_out():add_processor_by_index(plugin, 0, nil, true)

local export = session:simple_export()
export:set_name("stripe")
export:set_folder(folder)
export:set_range(3600 * rate, 3610 * rate)
assert(export:check_outputs() and export:run_export(), "the export failed")
close_session()
