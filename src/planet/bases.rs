//! A planet's surface bases and meshes, read when they are first asked for.

use std::sync::OnceLock;

use super::Planet;
use super::home::Home;
use crate::model::{Library, ModelCache};
use crate::world::{Base, BaseSearch, Body, ConfigFile};

#[derive(Default)]
pub(super) struct OnDemand {
    bases: OnceLock<Vec<Base>>,
    models: ModelCache,
}

impl Home {
    pub(super) fn base_search<'a>(
        &'a self,
        body: &'a Body,
        configs: &'a [ConfigFile],
    ) -> BaseSearch<'a> {
        BaseSearch {
            body: &body.name,
            radius_m: body.radius_m,
            configs,
            installation: &self.installation,
            situation: &self.situation,
            warnings: &self.choices.warnings,
        }
    }
}

impl Planet {
    /// The first call blocks while it reads their files.
    pub(crate) fn bases(&self) -> &[Base] {
        let read = || self.0.kin.home.base_search(self.body(), self.configs()).read();
        self.0.on_demand.bases.get_or_init(read)
    }

    /// The same list, if some thread has read it. It never waits.
    pub(crate) fn bases_if_read(&self) -> Option<&[Base]> {
        self.0.on_demand.bases.get().map(Vec::as_slice)
    }

    /// The installation's meshes and textures.
    pub(crate) fn library(&self) -> Library<'_> {
        Library {
            installation: self.installation(),
            warnings: self.warnings(),
            cache: &self.0.on_demand.models,
        }
    }
}

#[cfg(test)]
mod tests {
    use std::path::Path;
    use std::sync::Arc;

    use parking_lot::Mutex;

    use super::*;
    use crate::formats::Interpolation;
    use crate::geo::{LatLng, Pose};
    use crate::model::Scenery;
    use crate::planet::PlanetBuilder;
    use crate::structures::Structures;
    use crate::test_data::shared;
    use crate::view::View;
    use crate::world::Time;

    fn put(root: &Path, name: &str, text: &str) {
        let path = root.join("Config").join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }

    fn put_base(root: &Path, file: &str, name: &str, lng_deg: u8) {
        put(root, file, &format!("BASE-V2.0\nName = {name}\nLocation = {lng_deg} 0"));
    }

    /// Each name with its longitude.
    fn listed(builder: &PlanetBuilder) -> Vec<String> {
        let planet = builder.clone().body("Rock").on_warning(|_| {}).build().unwrap();
        let named = |base: &Base| format!("{} {}", base.name, base.location.lng_deg);
        planet.bases().iter().map(named).collect()
    }

    #[test]
    fn a_list_follows_its_periods_contexts_and_order() {
        let root = tempfile::tempdir().unwrap();
        let root = root.path();
        let list =
            "DIR Old PERIOD - 40000\nDIR rock\\story CONTEXT Story\nDIR Rock/Base\nLone: 7 0";
        put(root, "Rock.cfg", &format!("BEGIN_SURFBASE\n{list}\nEND_SURFBASE"));
        put_base(root, "Old/a.cfg", "PORT", 1);
        put_base(root, "Rock/Story/a.cfg", "Port", 2);
        put_base(root, "Rock/Base/a.CFG", "port", 3);
        put(root, "Rock/Base/notes.cfg", "Name = Notes\nLocation = 0 0");
        put(root, "Lone.cfg", "Size = 5");
        let mut builder = Planet::builder().folder(root);
        assert_eq!(listed(&builder), ["port 3", "Lone 7"]);
        assert_eq!(listed(&builder.clone().context("STORY")), ["Port 2", "Lone 7"]);
        builder.situation.start = Time::from_mjd(40000.0);
        assert_eq!(listed(&builder), ["PORT 1", "Lone 7"]);
    }

    #[test]
    fn an_add_ons_base_wins_over_one_of_its_name() {
        let [root, add_on] = [(); 2].map(|()| tempfile::tempdir().unwrap());
        put(root.path(), "Rock.cfg", "");
        put_base(root.path(), "Rock/Base/a.cfg", "Port", 1);
        put_base(root.path(), "Rock/Base/b.cfg", "Mine", 2);
        put_base(add_on.path(), "Rock/Base/z.cfg", "Port", 3);
        let builder = Planet::builder().folder(root.path()).folder(add_on.path());
        assert_eq!(listed(&builder), ["Port 3", "Mine 2"]);
    }

    #[test]
    fn a_real_add_on_shows_unless_another_context_is_named() {
        let Some(corpus) = shared("corpus") else { return };
        let builder = Planet::builder().folder(corpus.join("orbiter")).folder(corpus.join("ssv"));
        let file_of = |builder: PlanetBuilder| {
            let planet = builder.build().unwrap();
            assert!(planet.bases_if_read().is_none());
            let base = planet.bases().iter().find(|base| base.name == "Vandenberg").unwrap();
            base.path.strip_prefix(&corpus).unwrap().iter().next().unwrap().to_owned()
        };
        let builders = [builder.clone(), builder.clone().context("ssv"), builder.context("")];
        assert_eq!(builders.map(file_of), ["ssv", "ssv", "orbiter"]);
    }

    #[test]
    fn every_real_base_is_built_with_few_parts_and_lacks_only_what_the_corpus_does() {
        const MOST_PARTS: usize = 48;
        let Some(corpus) = shared("corpus") else { return };
        let warnings = Arc::new(Mutex::new(Vec::new()));
        let mut built = std::collections::BTreeSet::new();
        for (add_on, system) in [
            ("orbiter", "Sol"),
            ("ssv", "Sol"),
            ("ssu-2010", "Sol"),
            ("nassp", "ProjectApollo/Sol"),
        ] {
            for body in ["Earth", "Moon"] {
                let sink = warnings.clone();
                let mut builder = Planet::builder()
                    .folder(corpus.join("orbiter"))
                    .folder(corpus.join(add_on))
                    .body(body)
                    .on_warning(move |warning| sink.lock().push(warning.to_string()));
                system.clone_into(&mut builder.situation.system);
                let planet = builder.build().unwrap();
                let height_m = |point| planet.height_m(point, Interpolation::Linear).unwrap();
                for base in planet.bases().iter().filter(|base| built.insert(base.path.clone())) {
                    let structures =
                        Structures::build(base, planet.library(), planet.radius_m(), &height_m);
                    let view = View::new(planet.camera(Pose::new(0.0, 0.0, 0.0)), [1, 1]);
                    let mut scenery = Scenery::default();
                    structures.show(&view, LatLng::default().up(), &mut scenery);
                    let parts: usize =
                        scenery.models.iter().map(|one| one.model.0.parts.len()).sum();
                    assert!(parts <= MOST_PARTS, "{}: {parts}", base.name);
                }
            }
        }
        assert_eq!(built.len(), 49);
        let absent =
            ["CanaveralLC37", "CanaveralLC39A", "VAB_interior", "LC34-base.dds", "Cape21", "tiles"];
        let mut warnings = warnings.lock();
        warnings.retain(|warning| !absent.iter().any(|name| warning.contains(name)));
        assert_eq!(*warnings, [""; 0]);
    }

    #[test]
    fn a_model_is_shared_while_it_is_in_use() {
        let Some(root) = shared("corpus/orbiter") else { return };
        let planet = Planet::open(root).unwrap();
        let [first, second] =
            ["carina", "Carina"].map(|name| planet.library().model(name).unwrap());
        assert!(Arc::ptr_eq(&first.0, &second.0));
        assert_eq!(first.0.triangles.len(), 2276);
        let weak = Arc::downgrade(&first.0);
        drop((first, second));
        assert_eq!(weak.strong_count(), 0);
    }
}
