"""The liner trade: repeating services, which share ports and choose the cargo that they carry.

Today every service passes a hub. A feeder's problem with `service_every`, `rejection_cost` or
`objective: profit` is such a network, and is checked and priced here.
"""
