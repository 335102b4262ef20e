c = get_config()  # noqa: F821

c.VoilaConfiguration.template = "chase-explorer"
c.ZMQChannelsWebsocketConnection.limit_rate = False  # it would drop widgets' messages
# Every page has a kernel, and Binder has memory for only a few.
c.MappingKernelManager.cull_idle_timeout = 120
c.MappingKernelManager.cull_interval = 12
# mybinder.org turns this on, and an open page would then lose its kernel after our two minutes.
c.MappingKernelManager.cull_connected = False
