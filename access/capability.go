package access

// Capability is a task that follows from Full control or Moderate.
type Capability string

var capabilities = []struct {
	capability Capability
	from       Set
}{
	{"CUSTOMIZE_OVERVIEW", FullControlBit},
	{"EDIT_DETAILS", FullControlBit},
	{"EDIT_ALL_CONTENT", managing},
	{"CREATE_SUBSPACE", FullControlBit},
	{"MANAGE_PERMISSIONS", FullControlBit},
	{"DELETE_SPACE", FullControlBit},
	{"CREATE_CATEGORY", FullControlBit},
	{"MANAGE_BLOG", FullControlBit},
	{"SET_CONTENT_DEFAULTS", FullControlBit},
	{"SEE_MODERATION_QUEUE", managing},
	{"APPROVE_AND_REJECT", ModerateBit},
}

// Capabilities lists the tasks that the set allows.
func (s Set) Capabilities() []Capability {
	allowed := []Capability{}
	for _, c := range capabilities {
		if s&c.from != 0 {
			allowed = append(allowed, c.capability)
		}
	}
	return allowed
}
