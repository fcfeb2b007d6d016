// The formation that a thread works on.

var<private> formation: FormationRule;
