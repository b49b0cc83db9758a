from cbcore.ui import page
from cbcore.ui.reading_screen import reading_screen
from cbcore.ui.state.workspace import workspace

page.start_with_data("data")
reading_screen(workspace(), on_data_page=True)
