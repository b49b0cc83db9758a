from cbcore.ui.navigation import navigate

navigate().run()
